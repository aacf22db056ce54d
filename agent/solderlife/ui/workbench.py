"""The designer's work, and the steps that change it.

Each step makes a whole new `Work` and works out its figures. Only then does it take the old one's
place, so a bad file or a bad correction loses nothing.
"""

import re
import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from solderlife.core.errors import InputError
from solderlife.inputs.boards.editing.corrections import redesigned, with_board_keys
from solderlife.inputs.logs import LogOptions
from solderlife.inputs.options import USUAL_CYCLE, USUAL_SHARE, ModelOptions
from solderlife.life.parts.board import Board
from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.demonstration import Goal
from solderlife.life.plan.profiles import ChamberProfile, parse_cycle
from solderlife.life.plan.study import Plan, study
from solderlife.planning import assess_board
from solderlife.ui.designs import FILE_NAME, Design
from solderlife.ui.uploads import Upload
from solderlife.ui.uses import LoadedUse, UseFiles, signals_of
from solderlife.views.plan.advice import redesign_words
from solderlife.views.plan.comparison import Compared

CURRENT = "current design"
MOST_VARIANTS = 5
_MOST_UNDONE, _LONGEST_NAME = 50, 40


class Variant(NamedTuple):
    """The current design, or one that was kept. It is assessed as soon as there is a use."""

    name: str
    design: Design
    assessment: Assessment | None = None

    @property
    def file_name(self) -> str:
        stem = "-".join(re.findall(r"\w+", self.name.lower())) or "variant"
        return FILE_NAME if self.name == CURRENT else f"{stem}.toml"

    def text(self) -> str:
        """A kept variant has its name in its file, so that `compare` calls it the same."""
        if self.name == CURRENT:
            return self.design.text()
        return self.design.text(with_board_keys(self.design.body, {"name": self.name}))


class Work(NamedTuple):
    current: Variant | None = None
    kept: tuple[Variant, ...] = ()
    use: LoadedUse | None = None
    goal: Goal = Goal.of(10, USUAL_SHARE, USUAL_SHARE, None)
    cycle: str = USUAL_CYCLE
    #: The designs before each change, the latest last.
    earlier: tuple[Design, ...] = ()
    #: The life before the last change of the design, under the same use and goal.
    days_before: float | None = None

    @property
    def assessment(self) -> Assessment | None:
        return self.current.assessment if self.current else None

    @property
    def variants(self) -> list[Variant]:
        """The kept ones, and the current design if it is none of them."""
        current = self.current
        is_new = current and all(each.design.body != current.design.body for each in self.kept)
        return [*self.kept, current] if current and is_new else [*self.kept]

    @property
    def compared(self) -> list[Compared]:
        return [Compared(x.name, x.assessment) for x in self.variants if x.assessment]

    @property
    def boards(self) -> list[Board]:
        return [each.design.board for each in (*self.kept, self.current) if each]


class Progress(NamedTuple):
    what: str = ""
    #: None where it is not known.
    share: float | None = None


class OutdatedError(Exception):
    """The work has changed since this was asked for."""


class Workbench:
    def __init__(self) -> None:
        self.work = Work()
        #: Of the step in hand, and of the plan that is made after it.
        self.progress, self.plan_progress = Progress(), Progress()
        #: The files that were dropped last, even if they were refused. Flags may yet mend that.
        self._design_file: Upload | None = None
        self._bom: Upload | None = None
        self._use_files: UseFiles | None = None
        self._plan: tuple[Assessment, str, Plan] | None = None
        self._changing, self._planning = threading.RLock(), threading.Lock()

    def read_design(self, file: Upload | None, bom: Upload | None, variant: str | None) -> None:
        """Without `file`, the last one is read again."""
        with self._changing:
            if file:
                self._design_file, self._bom = file, None
            self._bom = bom or self._bom
            if not self._design_file:
                raise InputError("drop a design file first")
            self.progress = Progress(f"Reading {self._design_file.name}")
            self._change_design(Design.read(self._design_file, self._bom, variant))

    def edit_design(self, edit: Callable[[Design], Callable[[str], str]]) -> None:
        """`edit` says, for the design as it then is, what becomes of its text."""
        with self._changing:
            design = self._current().design
            self.progress = Progress("Making the parts' models")
            if (edited := design.edited(edit(design))).body != design.body:
                self._change_design(edited)

    def try_change(self, name: str) -> None:
        """One of those in "What would help"."""
        with self._changing:
            plan = self.finished_plan(self.work)
            found = (
                [each for each in plan.redesigns if redesign_words(each) == name] if plan else []
            )
            if not found:
                raise InputError("the design has changed since that was suggested")
            before = self._current().design.board
            after = found[0].change.applied(before)
            self.edit_design(
                lambda _: partial(redesigned, before=before, after=after, folder=Path())
            )

    def undo(self) -> None:
        with self._changing:
            if earlier := self.work.earlier:
                self._change_design(earlier[-1], earlier[:-1])

    def drop_use(
        self, files: Sequence[Upload], options: LogOptions, settings: ModelOptions
    ) -> None:
        """Without `files`, the last ones are read again."""
        with self._changing:
            chosen = UseFiles.of_drop(files, self._use_files) if files else self._use_files
            if not chosen:
                raise InputError("drop a log first")
            self.read_use(chosen, options, settings)

    def read_use(self, files: UseFiles, options: LogOptions, settings: ModelOptions) -> None:
        with self._changing:
            self._use_files = files
            use = self._read(files, options, settings, self.work.boards)
            self._take(self.work._replace(use=use, days_before=None))

    def set_goal(self, goal: Goal, cycle: str) -> None:
        ChamberProfile.of(*parse_cycle(cycle))
        with self._changing:
            self._take(self.work._replace(goal=goal, cycle=cycle, days_before=None))

    def keep(self, name: str) -> None:
        with self._changing:
            kept, variant = self.work.kept, self._current()._replace(name=name)
            if not 0 < len(name) <= _LONGEST_NAME:
                raise InputError(f"give the variant a name of up to {_LONGEST_NAME} characters")
            if variant.file_name in (FILE_NAME, "profile.toml", *(each.file_name for each in kept)):
                raise InputError(f"the name {name!r} is taken; choose another")
            if len(kept) >= MOST_VARIANTS:
                raise InputError(f"{MOST_VARIANTS} variants are kept already; remove one first")
            self._take(self.work._replace(kept=(*kept, variant)))

    def open_variant(self, name: str) -> None:
        with self._changing:
            for variant in self.work.kept:
                if variant.name == name:
                    self._change_design(variant.design)

    def remove_variant(self, name: str) -> None:
        with self._changing:
            self._take(self.work._replace(kept=(*(x for x in self.work.kept if x.name != name),)))

    def finished_plan(self, work: Work) -> Plan | None:
        found = self._plan
        return found[2] if found and found[:2] == (work.assessment, work.cycle) else None

    def plan(self, work: Work) -> Plan:
        """The slow half of the answer. It gives way, by `OutdatedError`, to any change."""
        if not (assessment := work.assessment):
            raise InputError("it needs a board and a use")

        def step(what: str, share: float) -> None:
            if (self.work.assessment, self.work.cycle) != (assessment, work.cycle):
                raise OutdatedError
            with self._changing:  # a change comes first, since the user waits for it
                self.plan_progress = Progress(what, share)

        with self._planning:
            if not (plan := self.finished_plan(work)):
                plan = study(assessment, ChamberProfile.of(*parse_cycle(work.cycle)), step)
                self._plan = assessment, work.cycle, plan
            return plan

    def _current(self) -> Variant:
        if not self.work.current:
            raise InputError("drop a design file first")
        return self.work.current

    def _change_design(self, design: Design, earlier: tuple[Design, ...] | None = None) -> None:
        work = self.work
        if earlier is None:
            earlier = (*work.earlier, work.current.design)[-_MOST_UNDONE:] if work.current else ()
        known = next((each.assessment for each in work.kept if each.design is design), None)
        before = work.assessment.life_days if work.assessment else None
        current = Variant(CURRENT, design, known)
        self._take(work._replace(current=current, earlier=earlier, days_before=before))

    def _take(self, work: Work) -> None:
        if (use := work.use) and use.signals != signals_of(work.boards):
            work = work._replace(use=self._read(use.files, use.options, use.settings, work.boards))
        current = work.current and self._assessed(work.current, work)
        kept = (
            each._replace(assessment=current.assessment)
            if current and each.design is current.design
            else self._assessed(each, work)
            for each in work.kept
        )
        self.work = work._replace(current=current, kept=(*kept,))

    def _assessed(self, variant: Variant, work: Work) -> Variant:
        old, loaded = variant.assessment, work.use
        if not loaded or (old and old.use is loaded.use and old.goal == work.goal):
            return variant
        self.progress = Progress(f"Working out the life of: {variant.name}")
        new = assess_board(loaded.use, variant.design.board, loaded.settings, work.goal)
        return variant._replace(assessment=new)

    def _read(
        self, files: UseFiles, options: LogOptions, settings: ModelOptions, boards: Sequence[Board]
    ) -> LoadedUse:
        def advance(done: int, total: int | None) -> None:
            self.progress = Progress(f"Reading {files.main.name}", done / total if total else None)

        advance(0, None)
        return LoadedUse.read(files, options, settings, boards, advance)
