"""A stretch of a schedule's time as a small shop of its own.

All that runs before and after it is summed up in heads and tails, so a move inside costs no
more in a large shop than in a small one.
"""

import numpy as np

from dmvo.problem.arrays.shop import INDEX, Array, Shop, Solution, offsets
from dmvo.search.core.rng import any_of, draw
from dmvo.search.dmvo_ts.tabu.graph import Graph, build, new_graph

_OPERATIONS_A_MACHINE = (20, 40, 80)


class Window:
    def __init__(self, shop: Shop, whole: Graph, first: int, last: int) -> None:
        """The operations from rank `first` of the whole graph to before rank `last`."""
        self._whole, self._ranks = whole, slice(first, last)
        self._operations = kept = np.sort(whole.order[first:last])
        _, chain, lengths = np.unique(shop.chain[kept], return_inverse=True, return_counts=True)
        widths = shop.first_option[kept + 1] - shop.first_option[kept]
        first_option = offsets(widths)
        shift = shop.first_option[kept] - first_option[:-1]
        # The whole shop's number of each option here.
        self.options: Array = np.repeat(shift, widths) + np.arange(first_option[-1], dtype=INDEX)
        self.shop = Shop(
            offsets(lengths),
            chain.astype(INDEX),
            first_option,
            shop.machine[self.options],
            shop.duration[self.options],
            shop.machine_count,
        )
        self.graph = new_graph(self.shop, job_anchors=len(lengths))
        self._anchor_machines(first, last)
        self._anchor_jobs()
        order = np.searchsorted(kept, whole.order[first:last]).astype(INDEX)
        build(self.graph, self.shop, whole.nodes["option"][kept] - shift, order)
        anchors = self.graph.nodes[len(kept) :]
        # No change inside makes the whole shorter than this.
        self.bound = int((anchors["end"] + anchors["tail"]).max())

    def widened(self, inside: Solution) -> Solution:
        """The whole solution, with this one in the window."""
        order = self._whole.order.copy()
        options = self._whole.nodes["option"][: len(order)].copy()
        options[self._operations] = self.options[inside.options]
        order[self._ranks] = self._operations[inside.order]
        return Solution(options, order)

    def _anchor_machines(self, first: int, last: int) -> None:
        nodes, order = self._whole.nodes, self._whole.order
        anchors = self.graph.nodes[len(self._operations) :]
        for field, outside in ("end", order[:first]), ("tail", order[last:]):
            np.maximum.at(anchors[field], nodes["machine"][outside], nodes[field][outside])

    def _anchor_jobs(self) -> None:
        nodes, outer, kept = self.graph.nodes, self._whole.nodes, self._operations
        anchors = np.arange(len(kept) + self.shop.machine_count, len(nodes) - 1)
        firsts, lasts = self.shop.first_operation[:-1], self.shop.first_operation[1:] - 1
        nodes["job_pred"][firsts] = nodes["job_succ"][lasts] = anchors
        nodes["succ"][anchors], nodes["pred"][anchors] = firsts, lasts
        nodes["end"][anchors] = outer["end"][outer["job_pred"][kept[firsts]]]
        nodes["tail"][anchors] = outer["tail"][outer["job_succ"][kept[lasts]]]


def random_window(shop: Shop, whole: Graph, rng: Array) -> Window:
    """Sorts the whole graph by time first, since a window is a stretch of its order."""
    count = len(whole.order)
    nodes = whole.nodes[:count]
    # Twice the middle of each operation, if all start as early or as late as they can.
    early, late = 2 * nodes["end"] - nodes["duration"], nodes["duration"] - 2 * nodes["tail"]
    by_time = np.argsort(any_of(rng, (early, late))[whole.order], kind="stable")
    build(whole, shop, nodes["option"].copy(), whole.order[by_time])
    size = min(count, any_of(rng, _OPERATIONS_A_MACHINE) * shop.machine_count)
    # Machines idle most at the two ends, which this picks more often than the rest.
    first = int(draw(rng, count + size // 2, 1)[0]) - size * 3 // 4
    first = max(0, min(first, count - size))
    window = Window(shop, whole, first, first + size)
    inside = window.graph.nodes[:size]
    longest = (inside["end"] - inside["duration"] + inside["tail"]).max()
    # Where a few long operations decide the makespan, its paths can pass a window by.
    can_help = window.bound < longest == nodes["end"].max()
    return window if can_help else Window(shop, whole, 0, count)
