"""Trips under turn bans, by a search whose states are the last few streets taken. It shares no code with the
package. A run is a line taken one way: (its number, 1 as drawn or -1 against that)."""

import heapq
from itertools import product

import numpy as np
import shapely

from tests.study.travel.roads.enumeration import Town

MEMORY = 3  # runs: the longest restriction has four


class RestrictedTown(Town):
    """`ends` are each line's junctions, `paces` its travel in a metre for 1 and for -1, and each restriction
    is 'no' or 'only' with its runs."""

    def __init__(self, lines, ends, oneway, paces, leg_pace, direction):
        super().__init__(lines, oneway, paces, leg_pace, direction)
        self.ends, self.lengths, self.restrictions, self._after = ends, shapely.length(lines), [], {}
        self.runs = [(line, way) for line in range(len(lines)) for way in (1, -1) if oneway[line] != -way]
        self.wholes = {(line, way): self.lengths[line] * paces[line][way] for line, way in self.runs}
        self.following = {
            run: [each for each in self.runs if self.start(each) == self.end(run)] for run in self.runs
        }

    def start(self, run):
        return self.ends[run[0]][run[1] == -1]

    def end(self, run):
        return self.ends[run[0]][run[1] == 1]

    def restrict(self, kind, runs):
        """Unless some line could then not be reached from another."""
        self.restrictions.append((kind, runs))
        self._after.clear()
        if any(len({line for line, _ in self.after(run)}) < len(self.lines) for run in self.runs):
            self.restrictions.pop()
            self._after.clear()

    def after(self, first):
        """From the end of this run, the least travel to the start of each run that can be taken later."""
        if first not in self._after:
            least, seen, waiting = {}, set(), [(0, taken) for taken in self._onward((first,))]
            heapq.heapify(waiting)
            while waiting:
                time, taken = heapq.heappop(waiting)
                if taken not in seen:
                    seen.add(taken)
                    least.setdefault(taken[-1], time)
                    for longer in self._onward(taken):
                        heapq.heappush(waiting, (time + self.wholes[taken[-1]], longer))
            self._after[first] = least
        return self._after[first]

    def trips(self, sites, customers, snap=1e-6):
        points = np.concatenate([sites, customers])
        gaps = shapely.distance(points[:, None], self.lines)
        line, legs = gaps.argmin(axis=1), gaps.min(axis=1) * self.leg_pace
        spots = list(zip(line, shapely.line_locate_point(self.lines[line], points), strict=True))
        ours, theirs = spots[: len(sites)], spots[len(sites) :]
        legs = legs[: len(sites), None] + legs[len(sites) :]
        out, back = self._between(ours, theirs, snap) + legs, self._between(theirs, ours, snap).T + legs
        return {"outbound": out, "inbound": back, "round-trip": out + back}[self.direction]

    def _between(self, origins, targets, snap):
        origins, targets = ([self._place(*spot, snap) for spot in spots] for spots in (origins, targets))
        return np.array([[self._trip(origin, target, snap) for target in targets] for origin in origins])

    def _place(self, line, along, snap):
        """Its junction if it is at one; the runs that leave it and that reach it, each with how far along."""
        if snap < along < self.lengths[line] - snap:
            through = {
                run: along if run[1] == 1 else self.lengths[line] - along
                for run in self.runs
                if run[0] == line
            }
            return None, through, through
        at = self.ends[line][int(along > snap)]
        reaching = {run: self.lengths[run[0]] for run in self.runs if self.end(run) == at}
        return at, {run: 0 for run in self.runs if self.start(run) == at}, reaching

    def _trip(self, origin, target, snap):
        if origin[0] is not None and origin[0] == target[0]:
            return 0
        times = [np.inf]
        for (first, start), (last, stop) in product(origin[1].items(), target[2].items()):
            before, into = start * self.paces[first[0]][first[1]], stop * self.paces[last[0]][last[1]]
            times.append(self.wholes[first] - before + self.after(first).get(last, np.inf) + into)
            if first == last and stop >= start - snap:
                times.append(max(into - before, 0))
        return min(times)

    def _onward(self, taken):
        return [(*taken, run)[-MEMORY:] for run in self.following[taken[-1]] if self._allows(taken, run)]

    def _allows(self, taken, run):
        if run == (taken[-1][0], -taken[-1][1]):
            here = [self.oneway[line] for line, ends in enumerate(self.ends) if self.start(run) in ends]
            if here == [0, 0]:
                return False  # no junction, so no place to turn round
        for kind, runs in self.restrictions:
            if kind == "no" and (*taken, run)[-len(runs) :] == runs:
                return False
            if kind == "only" and any(taken[-k:] == runs[:k] and run != runs[k] for k in range(1, len(runs))):
                return False
        return True
