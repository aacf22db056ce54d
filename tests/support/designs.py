"""One small invented board, written as each tool would write it."""

from solderlife.inputs.boards.design import Footprint
from solderlife.life.parts.footprints.pads import Pad


def two_rows(pins, pitch, span, size):
    half = pins // 2
    ys = [(at - (half - 1) / 2) * pitch for at in range(half)]
    places = [(-span / 2, y) for y in ys] + [(span / 2, y) for y in ys[::-1]]
    return tuple(Pad(str(n), x, y, *size) for n, (x, y) in enumerate(places, 1))


def four_rows(pins, pitch, span, size):
    beside = two_rows(pins // 2, pitch, span, size)
    above = (Pad(f"1{pad.number}0", pad.y, pad.x, pad.height, pad.width) for pad in beside)
    return (*beside, *above)


def balls(side, pitch, diameter, keep=lambda column, row: True):
    return tuple(
        Pad(f"{chr(65 + row)}{column + 1}", column * pitch, row * pitch, diameter, diameter, True)
        for row in range(side)
        for column in range(side)
        if keep(column, row)
    )


CHIP = Footprint("R_1206", two_rows(2, 0, 2.9, (1.1, 1.75)))
SOIC = Footprint("NAMELESS", two_rows(8, 1.27, 5.4, (1.55, 0.6)))
#: Reference, value, footprint, x, y, rotation and side.
PLACED = (
    ("R1", "10k", CHIP, 10.0, 5.0, 90, "top"),
    ("R2", "DNP", CHIP, 20.0, 5.0, 0, "top"),
    ("U1", "LM358", SOIC, 25.4, 12.7, 270, "bottom"),
)


def kicad(version):
    """Versions 4 and 5 leave most words unquoted, and may rename the copper."""
    old = version < 6
    quoted = str if old else '"{}"'.format
    layers = {"top": "Top" if old else '"F.Cu"', "bottom": "Bottom" if old else '"B.Cu"'}
    field = "(property {} {})" if version > 7 else "(fp_text {} {} (at 0 0))"
    ref_key, value_key = ('"Reference"', '"Value"') if version > 7 else ("reference", "value")
    text = (
        f"(kicad_pcb (version {version}) (general (thickness 1.2))\n"
        '(title_block (title "a \\" )"))\n'
        f"(layers (0 {layers['top']} signal) ({2 if version > 8 else 31} {layers['bottom']} signal)"
        f" (44 {quoted('Edge.Cuts')} user))\n"
    )
    for ref, value, footprint, x, y, rotation, side in PLACED:
        place = f"(at {x} {y} {rotation})"
        if version >= 20260616:
            place = f"(transform (translate {x} {y}) (rotate {rotation}) (scale 1 1))"
        text += (
            f"({'module' if old else 'footprint'} {quoted(footprint.name)} (layer {layers[side]})"
            f' {place} (tags 0.1")\n'
            f"  {field.format(ref_key, quoted(ref))} {field.format(value_key, quoted(value))}\n"
        )
        for pad in footprint.pads:
            text += (
                f"  (pad {quoted(pad.number)} smd rect (at {pad.x} {pad.y} {rotation})"
                f" (size {pad.width} {pad.height}) (layers {layers[side]} F.Paste))\n"
            )
        text += ")\n"
    arc = "(start 0 10) (end 0 20) (angle 180)" if old else "(start 0 20) (mid -10 10) (end 0 0)"
    for start, end in (("0 0", "40 0"), ("0 20", "40 20"), ("40 0", "40 20")):
        text += f"(gr_line (start {start}) (end {end}) (layer Edge.Cuts))\n"
    return text + f"(gr_arc {arc} (layer Edge.Cuts))\n)\n"


def eagle():
    packages = "".join(
        f'<package name="{footprint.name}">'
        + "".join(
            f'<smd name="{p.number}" x="{p.x}" y="{p.y}" dx="{p.height}" dy="{p.width}" rot="R90"/>'
            for p in footprint.pads
        )
        + "</package>\n"
        for footprint in (CHIP, SOIC)
    )
    elements = "".join(
        f'<element name="{ref}" library="own" package="{footprint.name}" value="{value}" x="{x}"'
        f' y="{y}" rot="{f"MR{360 - rotation}" if side == "bottom" else f"R{rotation}"}"/>\n'
        for ref, value, footprint, x, y, rotation, side in PLACED
    )
    wires = ((0, 0, 40, 0, 0), (40, 0, 40, 20, 0), (40, 20, 0, 20, 0), (0, 20, 0, 0, 180))
    plain = "".join(
        '<wire x1="{}" y1="{}" x2="{}" y2="{}" curve="{}" layer="20"/>'.format(*w) for w in wires
    )
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<!DOCTYPE eagle SYSTEM "eagle.dtd">\n'
        f'<eagle><drawing><board><plain>{plain}</plain>\n<libraries><library name="own"><packages>'
        f"{packages}</packages></library></libraries><elements>{elements}</elements>"
        "</board></drawing></eagle>\n"
    )


def ipc2581():
    """In inches, with its shapes in µm."""

    def at(x, y):
        return f'x="{x / 25.4}" y="{y / 25.4}"'

    shapes = packages = components = bom = ""
    for footprint in (CHIP, SOIC):
        first = footprint.pads[0]
        shapes += (
            f'<EntryStandard id="{footprint.name}"><RectCenter width="{1000 * first.width}"'
            f' height="{1000 * first.height}"/></EntryStandard>'
        )
        pins = "".join(
            f'<Pin number="{pad.number}" type="SURFACE"><Location {at(pad.x, pad.y)}/>'
            f'<StandardPrimitiveRef id="{footprint.name}"/></Pin>'
            for pad in footprint.pads
        )
        packages += f'<Package name="{footprint.name}">{pins}</Package>\n'
    for ref, value, footprint, x, y, rotation, side in PLACED:
        xform = f'"{360 - rotation}" mirror="true"' if side == "bottom" else f'"{rotation}"'
        components += (
            f'<Component refDes="{ref}" packageRef="{footprint.name}" layerRef="{side}">'
            f"<Xform rotation={xform}/><Location {at(x, y)}/></Component>\n"
        )
        bom += f'<BomItem><RefDes name="{ref}" populate="{str(value != "DNP").lower()}"/></BomItem>'
    steps = "".join(f"<PolyStepSegment {at(*point)}/>" for point in ((40, 0), (40, 20), (0, 20)))
    return (
        '<IPC-2581 xmlns="http://webstds.ipc.org/2581"><Content>'
        f'<DictionaryStandard units="MICRON">{shapes}</DictionaryStandard></Content>'
        f'<Bom>{bom}</Bom><Ecad><CadHeader units="INCH"/><CadData>'
        '<Layer name="top" side="TOP"/><Layer name="bottom" side="BOTTOM"/>'
        f'<Stackup overallThickness="{1.2 / 25.4}"/><Step><Profile><Polygon>'
        f'<PolyBegin {at(0, 0)}/>{steps}<PolyStepCurve {at(0, 0)} centerX="0"'
        f' centerY="{10 / 25.4}" clockwise="false"/></Polygon></Profile>'
        f"{packages}{components}</Step></CadData></Ecad></IPC-2581>\n"
    )


TABLES = {
    "kicad.pos": """\
### Footprint positions - created on 2024 ###
## Unit = inches, Angle = deg.
# Ref     Val       Package          PosX       PosY       Rot  Side
R1                  R_1206     0.39370079 0.19685039   90.0000  top
R2        DNP       R_1206         0.7874     0.1969    0.0000  top
U1        LM358     SOIC-8         1.0000     0.5000  -90.0000  bottom
## End
""",
    "kicad.csv": """\
Ref,Val,Package,PosX,PosY,Rot,Side
"R1","10k","R_1206",10.000000,5.000000,90.000000,top
"R2","DNP","R_1206",20.000000,5.000000,0.000000,top
"U1","LM358","SOIC-8",25.400000,12.700000,-90.000000,bottom
""",
    "altium.txt": """\
Altium Designer Pick and Place Locations
Units used: mil

Designator Comment Layer       Footprint Center-X(mil) Center-Y(mil) Rotation Description
R1                 TopLayer    RESC3216  393.7008      196.8504      90       "Thick film"
R2         DNP     TopLayer    RESC3216  787.4016      196.8504      360      ""
U1         "LM 35" BottomLayer SO8       1000          500           270      "Op amp, 0.15" wide"
""",
    "old-altium.txt": """\
Designator Footprint   Mid X   Mid Y   Ref X   Ref Y TB Rotation Comment

R1         1206         10mm     5mm     9mm     5mm  T    90.00 10 k
R2         1206         20mm     5mm    19mm     5mm  T     0.00 do not fit
U1         SO-8      1000mil  500mil  900mil  500mil  B   270.00
""",
    "allegro.txt": """\
VERSION = 2.0
UUNITS = MILLIMETERS
# refdes ! symbol_x ! symbol_y ! rotation ! mirror ! symbol_name ! embedded_layer
#--------------------------------------------------------------------------------
R1 !  10.0 !  5.0 !  90 !   ! R1206     !
R2 !  20.0 !  5.0 !   0 !   ! R1206_DNP !
U1 !  25.4 ! 12.7 ! 270 ! m ! SOIC8     !
""",
    "allegro.csv": """\
Total Components: 3
REFDES,COMP_DEVICE_TYPE,COMP_VALUE,COMP_TOL,COMP_PACKAGE,SYM_X,SYM_Y,SYM_ROTATE,SYM_MIRROR
R1,RES,10k,1%,R1206,393.7008,196.8504,90.000,NO
R2,RES,NF,1%,R1206,787.4016,196.8504,0.000,NO
U1,OPAMP,LM358,,SOIC8,1000,500,270.000,YES
Total,3
""",
    "pads.csv": """\
"PartType","RefDes","PartDecal","Pins","Layer","Orient.","X","Y","SMD","Glued","Value"
"RES","R1","1206","2","Top","90","10","5","Yes","No","10k"
"RES","R2","1206","2","Top","0","20","5","Yes","No","NA"
"LM358","U1","SO8","8","Bottom","270","25.4","12.7","Yes","No",""
""",
    "proteus.pkp": """\
LABCENTER PROTEUS PICK AND PLACE FILE
=====================================

Fields: Part ID, Value, Package, Stock Code, Layer, Rotation, X, Y
Units: Rotation - degrees, X/Y - thou

Notes: Check these values by hand.

"R1","10k","1206","A-1",TOP,90,393.7008,196.8504
"R2","NA(4k7)","1206","",TOP,0,787.4016,196.8504
"U1","LM358","SO8","B-2",BOT,-90,1000,500
""",
    "german.csv": """\
Designator;Footprint;Mid X;Mid Y;Rotation;Layer;DNP
R1;R1206;10,0;5,0;90;Top;
R2;R1206;20,0;5,0;0;Top;yes
U1;SOIC-8_L4.9-W3.9-P1.27-LS6.0-BL;25,4;12,7;270;Bottom;
""",
}
JLC_CPL = """\
Designator,Mid X,Mid Y,Layer,Rotation
R1,10mm,5mm,Top,90
R2,20mm,5mm,Top,0
U1,25.4mm,12.7mm,Bottom,270
"""
WITH_PADS = {f"{version}.kicad_pcb": kicad(version) for version in (4, 5, 7, 9, 20260616)}
WITH_PADS |= {"eagle.brd": eagle(), "ipc.xml": ipc2581()}
