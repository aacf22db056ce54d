"""Any possible part meshes into one connected body of the right volumes."""

import math

import msgspec
import numpy as np
import pytest
import scipy.sparse
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from solderlife.life.parts import Part
from solderlife.life.parts.materials import BoardPlate
from solderlife_training.fe.mesh import build_mesh, gradients
from solderlife_training.packages.joint import Joint


def sizes(low, high, count=2):
    return st.lists(st.floats(low, high), min_size=count, max_size=count)


def family(name, optional, **required):
    return st.fixed_dictionaries({"family": st.just(name), **required}, optional=optional)


PARTS = st.one_of(
    family(
        "chip",
        {"standoff_mm": st.floats(0.005, 0.5), "toe_mm": st.floats(0.05, 5)},
        body_mm=sizes(0.3, 12) | sizes(0.5, 5, 3),
        kind=st.sampled_from(["resistor", "capacitor", "shunt"]),
    ),
    family(
        "bga",
        {"pad_mm": st.floats(0.2, 0.4), "top_die_mm": sizes(0.3, 1)},
        body_mm=sizes(2.5, 4),
        pins=st.integers(4, 30),
        pitch_mm=st.floats(0.5, 1),
        substrate=st.sampled_from(["laminate", "tape", "ceramic", "silicon"]),
    ),
    family(
        "qfn",
        {"fillet_height_mm": st.floats(0.03, 0.2), "exposed_pad_mm": sizes(0.1, 1)},
        body_mm=sizes(2, 5),
        pins=st.sampled_from([2, 6, 8, 10, 14, 20]),
        pitch_mm=st.floats(0.4, 1.27),
        substrate=st.sampled_from(["lead-frame", "laminate"]),
    ),
    family(
        "gull-wing",
        {"lead_length_mm": st.floats(0.5, 2), "lead_thickness_mm": st.floats(0.1, 0.3)}
        | {"exposed_pad_mm": sizes(0.5, 2)},
        body_mm=sizes(2, 9) | sizes(0.8, 3, 3),
        pins=st.sampled_from([2, 6, 8, 14, 32]),
        pitch_mm=st.floats(0.4, 1.27),
        lead=st.sampled_from(["copper", "alloy-42"]),
    ),
    family(
        "power",
        {
            "leads": st.sampled_from(["gull-wing", "flat"]),
            "tab": st.sampled_from(["underside", "lead"]),
        },
        body_mm=sizes(2.5, 12),
        pins=st.integers(1, 7),
    ),
)


@settings(max_examples=80)
@given(PARTS, st.floats(0.2, 5))
def test_any_part_meshes_whole(keys, thickness_mm):
    try:
        part = msgspec.convert(keys, Part)
    except msgspec.ValidationError:
        assume(False)
    joint = Joint(name="any", part=part, board=BoardPlate(thickness_mm=thickness_mm))
    geometry = joint.geometry()
    mesh = build_mesh(geometry)
    assert set(mesh.materials) <= {"solder", *joint.solids()}
    volumes = gradients(mesh, np.arange(len(mesh.bricks)))[1].sum(axis=1) * (4 + 4 * mesh.diagonal)
    volumes /= 2 if part.family == "power" else 1  # its model is a half

    count, bricks = len(mesh.nodes_mm), mesh.bricks
    links = np.ones(bricks.size), (np.repeat(bricks[:, 0], 20), bricks.ravel())
    graph = scipy.sparse.csr_array(links, shape=(count, count)) + abs(mesh.ties)
    assert len(set(connected_components(graph)[1][bricks.ravel()])) == 1

    x, y = geometry.joints_mm.T
    assert set(mesh.gauge_of) == set(range(-1, np.sum(x >= mesh.diagonal * y)))
    gauged = volumes[mesh.gauge_of >= 0].sum()
    if part.family == "bga":
        balls = len(part.balls_mm())
        assert gauged == pytest.approx(balls * math.pi / 6 * part.ball_mm**3, rel=0.01)
    elif part.family == "qfn":
        wetted = part.land_mm[0] + part.fillet_height_mm
        assert gauged == pytest.approx(part.pins * wetted * part.land_mm[1] * 0.025, rel=1e-6)
    elif part.family == "power" and part.seated:
        tab = volumes[mesh.gauge_of == 0].sum()
        assert tab == pytest.approx(math.prod(part.tab_mm) * 0.025, rel=1e-6)
    if dies := [die for key in ("die_mm", "top_die_mm") if (die := getattr(part, key, ()))]:
        silicon = volumes[mesh.materials == "silicon"].sum()
        assert silicon == pytest.approx(sum(map(math.prod, dies)), rel=0.03)
