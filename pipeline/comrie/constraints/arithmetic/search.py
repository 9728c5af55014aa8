"""Choose the sums along one axis of a table, and the lanes in which each of them applies."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from comrie.constraints.arithmetic import runs
from comrie.constraints.arithmetic.evidence import WORST_LANE, Lines, Run, Trial
from comrie.constraints.arithmetic.runs import Outline
from comrie.model.arrays import Floats, Ints, Mask

# The log of the odds at which a sum is accepted.
_ACCEPTED = 1.0
_LOG_ODDS_OF_AMENDMENT = -5.0
_RANKED_EVIDENCE = 4.0
_LEAST_SHARE_CLOSING = 0.2
_LANES_SCREENED, _LANES_TRIED = 24, 120
# Longer tables are searched only for adjacent runs, and longer still only where the labels point.
_MOST_LINES_APART, _MOST_LINES_UNLABELLED = 150, 3000
_CELLS_AT_ONCE = 400_000
_MOST_ROUNDS = 12
# Second differences this small beside the first make neighbours cancel without being any sum.
_SMOOTH_BEND = 0.2
# With fewer of its sound lanes closing, a sum is taken to apply only where it shows.
_SHARE_CLOSING_THROUGHOUT = 0.5
# A labelled total that closes nowhere is still one if it is within this share of its parts.
_NEAR_SHARE = 0.4
# A lane whose total lies between its parts is an average if they are within about this ratio.
_LEVEL_RATIO = 1.5

Family = Callable[[Lines, Outline, Ints], Iterator[Run]]


@dataclass(frozen=True)
class Found:
    """A sum, with its trial in every lane."""

    run: Run
    trial: Trial
    applies: Mask
    # Where the sum would still be found, and still apply, with one cell of the lane changed.
    firm: Mask


def find_sums(lines: Lines, outline: Outline, are_rows: bool, on_curves: bool = False) -> list[Found]:
    """`on_curves` says that the lanes are known to be smooth, however badly they were read."""
    search = _Search(lines, outline, are_rows)
    search.run(on_curves)
    return search.found


def find_running_sums(lines: Lines, previous: Lines) -> list[Found]:
    """Balances. Lines past the last of `lines` are those of `previous`, the same lines a lane earlier."""
    none, each = np.zeros(2 * len(lines.values), bool), np.arange(2 * len(lines.values))
    search = _Search(lines.followed_by(previous), Outline(none, none, none, none, none, each, each), False)
    search.accept(runs.running(search.screened, len(lines.values)))
    return [found for found in search.found if found.run.total + len(lines.values) in found.run.parts]


def is_smooth(values: Floats) -> bool:
    """Whether most lanes follow a curve from line to line."""
    steps = np.diff(values, axis=0)
    bends = np.abs(np.diff(steps, axis=0))
    moving = np.isfinite(bends) & (steps[1:] != 0)
    gentle = (moving & (bends <= _SMOOTH_BEND * np.abs(steps[1:]))).sum()
    return len(values) > 4 and bool(gentle > 0.6 * moving.sum())


def _sample(lines: Lines, most: int) -> Lines:
    filled = np.flatnonzero((lines.units > 0).sum(axis=0) > 1)
    return lines.lanes(filled[np.linspace(0, len(filled) - 1, min(most, len(filled))).astype(int)])


class _Search:
    def __init__(self, lines: Lines, outline: Outline, are_rows: bool) -> None:
        self.lines, self.outline, self._are_rows = lines, outline, are_rows
        self.screened, self.tried = _sample(lines, _LANES_SCREENED), _sample(lines, _LANES_TRIED)
        self.found: list[Found] = []
        self._printed = np.flatnonzero(((lines.units > 0) | lines.damaged).any(axis=1))
        self._sums_of: dict[int, set[int]] = {}
        self._seen: set[tuple[object, bytes]] = set()

    def run(self, on_curves: bool) -> None:
        """Simple families first. Each sum found may let its total stand for its parts in a larger one."""
        count = len(self._printed)
        if count < 3 or not self.screened.values.size:
            return
        stages: list[tuple[Family, ...]] = [(runs.sections,)]
        if count <= _MOST_LINES_UNLABELLED and not (on_curves or is_smooth(self.screened.values)):
            stages = [(runs.sections, runs.adjacent), (runs.signed,)]
            stages += [(runs.apart, runs.interrupted)] if count <= _MOST_LINES_APART else []
        for _ in range(_MOST_ROUNDS):
            if not any(self.accept(self._candidates(families)) for families in stages):
                break
        self.accept(runs.repeated(self.screened, self.outline, self._printed))
        if self._are_rows:
            self._accept_labelled()

    def _views(self, families: tuple[Family, ...]) -> Iterator[Ints]:
        """The lines as printed; with the parts of known sums hidden; and those of one kind or label."""
        printed, outline = self._printed, self.outline
        if runs.apart in families:
            yield printed
        parts = [part for found in self.found for part in found.run.parts]
        yield self._without(parts)
        if runs.apart in families:
            return
        yield printed
        # A deduction reads as a sum with its total first, and it is the last line that goes on.
        members = [sorted((found.run.total, *found.run.parts)) for found in self.found]
        yield self._without([line for lines in members for line in lines[:-1]])
        if runs.signed in families:
            return
        yield printed[outline.totals[printed]]
        yield printed[~outline.rates[printed]]
        labels, counts = np.unique(outline.labels[printed], return_counts=True)
        yield from (printed[outline.labels[printed] == label] for label in labels[counts > 2])

    def _without(self, hidden: list[int]) -> Ints:
        is_shown = np.ones(len(self.lines.values), bool)
        is_shown[hidden] = False
        return self._printed[is_shown[self._printed]]

    def _candidates(self, families: tuple[Family, ...]) -> Iterator[Run]:
        for view in self._views(families):
            if len(view) > 2 and (key := (families, view.tobytes())) not in self._seen:
                self._seen.add(key)
                yield from chain.from_iterable(f(self.screened, self.outline, view) for f in families)

    def _is_new(self, run: Run) -> bool:
        """A run that shares two lines with a known sum restates it, or is a near miss of it."""
        sums = [found for line in (run.total, *run.parts) for found in self._sums_of.get(line, ())]
        return len(sums) == len(set(sums))

    def _ranks(self, tried: list[Run]) -> Floats:
        """Minus infinity for a run that chance explains. The rest are ranked more by lanes than by digits."""
        if not tried:
            return np.zeros(0)
        scores, start = np.zeros((2, len(tried))), 0
        order = np.argsort([-len(run.parts) for run in tried], kind="stable")
        while start < len(tried):
            size = (len(tried[order[start]].parts) + 1) * self.tried.values.shape[1]
            batch = order[start : (start := start + max(_CELLS_AT_ONCE // size, 1))]
            trial = Trial(self.tried, [tried[at] for at in batch])
            sound = (trial.tested & ~trial.damaged).sum(axis=1)
            closing = (trial.closes | (sound < 3)[:, None] & (trial.slips | trial.damaged)).sum(axis=1)
            shown = closing > _LEAST_SHARE_CLOSING * sound
            evidence = np.where(shown[:, None], trial.evidence, -np.inf)
            capped = np.minimum(evidence, np.where(trial.closes, _RANKED_EVIDENCE, 0) + 0.05 * evidence)
            scores[:, batch] = evidence.sum(axis=1), capped.sum(axis=1)
        odds, ranks = scores + [run.prior for run in tried]
        return np.where(odds > _ACCEPTED, ranks, -np.inf)

    def accept(self, candidates: Iterable[Run]) -> bool:
        """Take the runs that chance does not explain, best first, and say whether there were any."""
        distinct = {(*run[:3], run.mean): run for run in sorted(candidates, key=lambda run: run.prior)}
        tried, before = [run for run in distinct.values() if self._is_new(run)], len(self.found)
        scores = self._ranks(tried)
        for at in np.argsort(-scores, kind="stable")[: np.isfinite(scores).sum()]:
            if self._is_new(tried[at]):
                self._keep(self._best_amendment(tried[at], scores[at]))
        return len(self.found) > before

    def _best_amendment(self, run: Run, score: float) -> Run:
        """A part that is nil in most lanes shows, or shows its sign, only in the lanes that fail."""
        lines = self.tried
        miss = np.array(run.signs) @ lines.known[list(run.parts)] - lines.known[run.total]
        allowed = (len(run.parts) + 2) // 2 * lines.lane_units
        failing = np.abs(miss) > allowed
        if run.mean or not failing.any():
            return run
        tried = [
            other
            for sign in (1, -1, 2, -2)
            for line in np.flatnonzero(
                (np.abs(miss + sign * lines.known) > allowed).sum(axis=1) < failing.sum()
            )
            for other in runs.amended(run._replace(prior=run.prior + _LOG_ODDS_OF_AMENDMENT), int(line), sign)
            if self._is_new(other)
        ]
        scores = self._ranks(tried)
        return self._best_amendment(tried[scores.argmax()], scores.max()) if (scores > score).any() else run

    def _accept_labelled(self) -> None:
        """A total that closes nowhere has lost a row, or gained one, or has a wrong cell in every lane."""
        totals = {found.run.total for found in self.found}
        view = self._without([part for found in self.found for part in found.run.parts])
        for run in sorted(runs.sections(self.tried, self.outline, view), key=lambda run: -run.prior):
            labelled = (self.outline.bare & self.outline.totals)[run.total] and not run.mean
            if labelled and run.total not in totals and len(run.parts) > 2 and self._is_new(run):
                trial = Trial(self.tried, [run])
                near = np.abs(trial.miss) < _NEAR_SHARE * np.abs(trial.total)
                tested = trial.tested & ~trial.rates
                if run.total > run.parts[-1] and (near & tested).sum() > 0.7 * tested.sum():
                    self._keep(run)
                    totals.add(run.total)

    def _keep(self, run: Run) -> None:
        run = _oriented(self._with_doubles(run), self.outline)
        for line in (run.total, *run.parts):
            self._sums_of.setdefault(line, set()).add(len(self.found))
        labelled = bool(self.outline.totals[run.total] or self.outline.means[run.total])
        # A sum of columns that fails in most rows has a part on another page.
        self.found.append(_scope(run, Trial(self.lines, [run]), labelled and self._are_rows))

    def _with_doubles(self, run: Run) -> Run:
        """A sum that closes only without a line's second copy must be seen to break with it."""
        signs, known, labels = (
            dict(zip(run.parts, run.signs, strict=True)),
            self.lines.known,
            self.outline.labels,
        )
        members = {run.total, *run.parts}
        for line in sorted(set(range(min(members), max(members))) - members):
            for twin in (part for part in run.parts if labels[part] == labels[line]):
                if np.count_nonzero(known[line]) > 1 and (known[line] == known[twin]).all():
                    signs[line] = signs[twin]
        parts, signed = zip(*sorted(signs.items()), strict=True)
        return run._replace(parts=parts, signs=signed)


def _oriented(run: Run, outline: Outline) -> Run:
    """Of the lines of an equation, the total is the last that is labelled as one, if any is."""
    last = run.parts[-1]
    marked = outline.totals | outline.likely
    if run.mean or last < run.total or not marked[last] or (outline.totals[run.total] and len(run.parts) > 2):
        return run
    if not outline.totals[last] and (outline.totals[run.total] or len(run.parts) > 3):
        return run
    turn = -run.signs[-1]
    signs = {part: turn * sign for part, sign in zip(run.parts[:-1], run.signs, strict=False)}
    parts, signed = zip(*sorted({run.total: -turn, **signs}.items()), strict=True)
    return Run(last, parts, signed, run.prior)


def _scope(run: Run, trial: Trial, throughout: bool) -> Found:
    """A lane that fails holds a fault, unless it looks like a lane that does not add: a rate or a level."""
    closes, total, sound = trial.closes[0], np.abs(trial.total[0]), (trial.tested & ~trial.damaged)[0]
    usual_unit = np.isin(trial.unit[0], trial.unit[0, closes]) | ~closes.any() | trial.damaged[0]
    failing = sound & ~closes & ~trial.slips[0]
    many = closes.sum() >= max(6, 2 * failing.sum())
    between = (trial.smallest[0] <= total) & (total <= trial.largest[0]) & (trial.terms[0] > 2)
    level = between & (np.abs(trial.miss[0]) > total / 2) & (not run.mean)
    # One wrong cell must not make a lane look like an average, so the parts have to be much alike.
    alike = _LEVEL_RATIO if many else np.clip(trial.terms[0] - 1.5, _LEVEL_RATIO, 2 * _LEVEL_RATIO)
    is_a_part = (trial.sizes[1:, 0] == total).any(axis=0)
    level &= (trial.largest[0] < alike * trial.smallest[0]) | (is_a_part & (not many))
    partial = trial.mostly_empty[0] & (np.abs(trial.total[0] + trial.miss[0]) < total) & ~trial.slips[0]
    adding = trial.stated[0] & ~trial.rates & usual_unit & ~(failing & (level | partial))
    per_cents = (
        trial.rates & (trial.total[0] * trial.unit[0] == trial.hundred) & (np.abs(trial.miss[0]) < total)
    )
    spare = _SHARE_CLOSING_THROUGHOUT * (adding & (sound | closes)).sum() - (adding & failing).sum()
    applies = closes | (trial.slip_odds[0] > 1) | ((adding | per_cents) & (throughout or spare >= 0))
    evidence = trial.evidence[0]
    firm = evidence.sum() - evidence + run.prior + WORST_LANE > _ACCEPTED
    return Found(run, trial, applies, firm & (adding | per_cents) & (throughout or spare >= 1))
