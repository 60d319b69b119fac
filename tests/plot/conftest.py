import pytest

# Within each primer, the joints lie 0, 0.1 and 10 apart, or else 0, 10 and 20.
MEANS = {
    ("a", "no"): 10,
    ("b", "no"): 10.1,
    ("c", "no"): 20,
    ("a", "yes"): 30,
    ("b", "yes"): 20,
    ("c", "yes"): 10,
}


@pytest.fixture
def joints(lab, write):
    """A simulated study in which the series and the primer interact."""
    rows = "".join(
        f"{series}{primer}{step},{series},{'with' if primer == 'yes' else 'without'},{100 * (mean + step / 2):g}\n"
        for (series, primer), mean in MEANS.items()
        for step in (-1, 0, 1)
    )
    lab.import_file(write(f"specimen,series,coating,failure load [N]\n{rows}"), study="joints")
    return lab
