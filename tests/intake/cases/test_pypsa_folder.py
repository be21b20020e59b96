"""A folder of PyPSA's CSV files is the same case as the network that it was written from."""

import csv
import shutil

import pytest

from market_engine import InputError, from_pypsa, read_case
from tests.support.pypsa_networks import random_network, town

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    network, folder = town(), tmp_path_factory.mktemp("town")
    network.add(
        "Generator", "Śląsk, 2", bus="town", p_nom=10.5, marginal_cost=[1.5, 2.25, 3], committable=True
    )
    network.export_to_csv_folder(folder)
    return from_pypsa(network), folder


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written[1], tmp_path / "town")


@pytest.mark.parametrize("seed", range(2))
def test_a_folder_gives_the_networks_case(seed, tmp_path):
    network = random_network(seed)
    network.export_to_csv_folder(tmp_path)
    assert read_case(tmp_path) == from_pypsa(network)


def test_files_that_a_spreadsheet_saved_again_give_the_same_case(written, folder):
    for path in folder.glob("*.csv"):
        rows = list(csv.reader(path.read_text("utf-8").splitlines()))
        with path.open("w", encoding="cp1250", newline="") as file:
            saved = [[cell.replace(".", ",").replace("True", "TRUE") for cell in row] for row in rows]
            csv.writer(file, delimiter=";").writerows([*saved, [""] * len(rows[0])])
    with pytest.raises(InputError, match=r"generators.*\.csv, row \d.*encoding"):
        read_case(folder)
    assert read_case(folder, encoding="cp1250") == written[0]


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("loads-p_set.csv", ",homes\n0,1\n1,2\n", "loads-p_set.csv: has 2 rows, but there are 3 snapshots"),
        ("loads-p_set.csv", ",homes\n0,1\n1,much\n2,3\n", "row 3: 'homes' must be a number, not 'much'"),
        ("loads-p_set.csv", ",homes\n0,1\n1,\n2,3\n", "p_set has no value in snapshot 2"),
        ("loads-p_set.csv", ",homes\n0,1\n1,2,5\n2,3\n", "row 3: has more cells"),
        ("loads-p_set.csv", ";homes\n0;1,500\n1;2\n2;3\n", "could be 1500 or 1.5"),
        ("loads.csv", "name,bus,bus\nhomes,town,hills\n", "several columns called 'bus'"),
        ("loads.csv", "", "loads.csv: is empty"),
        ("snapshots.csv", ",period,timestep\n0,2030,1\n", "investment periods"),
        ("processes.csv", "name,bus0\nsteel,town\n", "does not model processes"),
    ],
)
def test_a_fault_is_named_with_its_file(folder, name, text, said):
    (folder / name).write_text(text)
    with pytest.raises(InputError, match=said):
        read_case(folder)
