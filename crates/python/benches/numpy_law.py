"""Times `mean-height` in NumPy against the stock law, as 100,000 facets coarsen by 99%.

The two take turns, and each is given its best time. The target for their ratio is 1.5.
"""

import time

import facetflow as ff

REPEATS = 5


def seconds(start: ff.Surface, in_numpy: bool) -> tuple[float, float]:
    """The elapsed and the processor time of one run."""
    law = (lambda facets: facets.mean_height) if in_numpy else "mean-height"
    began, spent = time.perf_counter(), time.process_time()
    ff.simulate(start, until_fraction=0.01, law=law, quiet=True)
    return time.perf_counter() - began, time.process_time() - spent


def main() -> None:
    """Prints the ratios."""
    for symmetry in ("threefold", "fourfold", "sixfold"):
        start = ff.generate(symmetry=symmetry, facets=100_000, seed=1)
        turns = [(seconds(start, False), seconds(start, True)) for _ in range(REPEATS)]
        for index, clock in enumerate(("elapsed", "processor")):
            stock = min(turn[0][index] for turn in turns)
            numpy = min(turn[1][index] for turn in turns)
            print(
                f"{symmetry:9} {clock:9} {numpy:.2f} s / {stock:.2f} s = {numpy / stock:.2f}"
            )


if __name__ == "__main__":
    main()
