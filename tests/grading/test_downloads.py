"""Finding each student's file in what a platform gives. Nothing is run here."""

import io
import zipfile
from datetime import datetime

import pytest
from support.submissions import DOMINATES, notebook, write, zipped

from moolab.grading.platforms import unpacking
from moolab.grading.platforms.download import find_submissions
from moolab.grading.sheet import load_sheet

SHEET = load_sheet("10_nsga2")
OLD, NEW = (notebook([DOMINATES, f"version = {age!r}"]) for age in ("old", "new"))


@pytest.fixture(params=["folder", "zip", "wrapped zip"])
def find(request, tmp_path):
    def find(files):
        if request.param == "folder":
            source = write(tmp_path / "in", files)
        else:
            wrapper = "Week 3/" * (request.param == "wrapped zip")
            content = zipped({wrapper + name: data for name, data in files.items()})
            source = write(tmp_path, {"in.zip": content}) / "in.zip"
        return find_in(source)

    return find


def find_in(source):
    scratch = source.with_name("scratch")
    scratch.mkdir()
    found, notes = find_submissions(source, SHEET, scratch)
    return {submission.student: submission for submission in found}, notes


def taken(found):
    return {student: each.path and each.path.read_text() for student, each in found.items()}


def test_canvas(find):
    found, _ = find(
        {
            "onestudent_101_9001_10_nsga2.ipynb": OLD,
            "onestudent_101_10002_10_nsga2-1.ipynb": NEW,
            "twostudent_LATE_102_9003_my_work_2_3_final.ipynb": NEW,
            "anon_103_9004_a.ipynb": NEW,
            "LATE_anon_x7Qk2_9005_a.ipynb": NEW,
            "threestudent_104_9006_scan.pdf": "%PDF",
        }
    )
    assert {student: (s.origin.keys, s.origin.late) for student, s in found.items()} == {
        "onestudent_101": (("101",), False),
        "twostudent_102": (("102",), True),
        "anon_103": (("103",), False),
        "anon_x7Qk2": (("x7Qk2",), True),
        "threestudent_104": (("104",), False),
    }
    assert taken(found) == dict.fromkeys(found, NEW) | {"threestudent_104": None}
    assert "only scan.pdf" in found["threestudent_104"].remarks[0]


def test_moodle(find):
    found, _ = find(
        {
            "Student One_11_assignsubmission_file_/work.ipynb": OLD,
            "Student One_11_assignsubmission_file_/work (2).ipynb": NEW,
            "Student One_11_assignsubmission_onlinetext_/onlinetext.html": "Hello",
            "Zoë Two_12_assignsubmission_file/a_1_2_b.ipynb": NEW,
            "Student_Three_13_assignsubmission_file_work.ipynb": NEW,
        }
    )
    assert taken(found) == dict.fromkeys(["Student One_11", "Student_Three_13", "Zoë Two_12"], NEW)
    assert [s.origin.keys for s in found.values()] == [("11",), ("13",), ("12",)]


@pytest.mark.parametrize("receipts", [True, False])
def test_blackboard(find, receipts):
    attempts = {
        ("s1", "2026-03-01-09-00-00"): OLD,
        ("s1", "2026-03-02-08-30-00"): NEW,
        ("s_2", "2026-03-01-10-00-00"): NEW,
        ("t3", "2026-03-01-11-00-00"): NEW,
    }
    files = {}
    for (user, time), text in attempts.items():
        files[f"Sheet_10_{user}_attempt_{time}_my_work.ipynb"] = text
        if receipts:
            files[f"Sheet_10_{user}_attempt_{time}.txt"] = f"Name: A Student ({user})\r\n"
    found, notes = find(files)
    assert taken(found) == dict.fromkeys(["s1", "s_2", "t3"], NEW) and not notes
    assert found["s1"].origin.time == datetime(2026, 3, 2, 8, 30)
    assert [rival.label for rival in found["s1"].rivals] == ["my_work.ipynb of 2026-03-01 09:00:00"]


def test_clutter_is_ignored_and_nested_zips_are_opened(find):
    inner = zipped({"work/a.ipynb": NEW, "work/.ipynb_checkpoints/a-checkpoint.ipynb": OLD})
    found, notes = find(
        {
            "s1.zip": zipped({"inner.zip": inner, "__MACOSX/._a.ipynb": "\0"}),
            "s2/z.ipynb": NEW,
            "s3.ipynb": NEW,
            "s3.py": "old = 1",
            "__MACOSX/s2/._z.ipynb": "\0",
            ".ipynb_checkpoints/s3-checkpoint.ipynb": OLD,
            "notes.txt": "",
        }
    )
    assert taken(found) == dict.fromkeys(["s1", "s2", "s3"], NEW)
    assert notes == ["Ignored, as neither a notebook nor a .py file: notes.txt."]


def test_a_module_or_a_lesson_handed_in_later_is_not_taken_for_the_work(find):
    work = notebook(["from mine import dominates", "check('10_nsga2', 'dominates')"])
    found, _ = find(
        {
            "s_1_10_work.ipynb": work,
            "s_1_11_mine.py": DOMINATES,
            "s_1_12_lesson.ipynb": notebook(["x"]),
        }
    )
    assert taken(found) == {"s_1": work} and set(found["s_1"].modules) == {
        "mine.py",
        "lesson.ipynb",
    }


@pytest.mark.parametrize(
    "names",
    [
        ["sheet_2026_03_s1", "sheet_2026_03_s2"],
        ["hw_10_20231234_s1", "hw_10_20235678_s2"],
        ["hw_10_20231234_s1", "hw_10_20231235_s2", "HW_10_20231236_s3", "s4"],
        ["moo_3_1001_s1", "moo_3_1002_s2"],
        ["cs_4711_20231234_s1", "cs_4711_20235678_s2"],
        ["cs_101_20231234_s1", "cs_101_20231235_s2", "cs_101_20231236_s3"],
        ["moo_101_20231234_work", "moo_101_20231235_work"],
        ["nsga2_101_1_s1", "nsga2_101_2_s2"],
        ["a_10_20231234_s1", "a_10_20231235_s2", "b_11_20231236_s3", "b_11_20231237_s4"],
        ["s1_hw_saved_2026-03-01-10-00-00_v2", "s2", "s3"],
        ["s1_2026_3_work", "s2_2026_3_work"],
        ["s1_20231234_10_nsga2", "s2_20235678_10_nsga2"],
        ["s1", "s2", "s3_2026_12_final"],
    ],
    ids=lambda names: names[0],
)
def test_plain_names_that_resemble_canvas_stay_apart(names, find):
    found, _ = find({f"{name}.ipynb": NEW for name in names})
    assert {s: each.origin.platform for s, each in found.items()} == dict.fromkeys(names, "")


@pytest.mark.parametrize(
    "names",
    [
        ["moo_10_20231234_s1.ipynb", "moo_10_20235678_s2.py"],
        ["opt_3_20231234_final.ipynb", "opt_3_20235678_solution.ipynb"],
        ["ME_581_20231234_s1.ipynb", "ME_581_20231240_s2.py"],
    ],
    ids=lambda names: names[0],
)
def test_students_ids_keep_files_of_any_name_and_type_apart(names, find):
    found, _ = find({name: NEW if name.endswith(".ipynb") else DOMINATES for name in names})
    assert list(found) == [name.partition(".")[0] for name in names]


def test_a_loose_helper_among_plain_files_is_pointed_out(find):
    _, [note] = find({"s1.py": "import tools", "s2.ipynb": NEW, "tools.py": DOMINATES})
    assert note.startswith("tools.py counts as a student")


@pytest.mark.parametrize("other", ["10_nsga2.ipynb", "Untitled.ipynb", "mine-1.ipynb", "tools.py"])
def test_one_canvas_student_may_be_the_whole_download(other, find):
    assert list(find({"one_7_9001_mine.ipynb": NEW, f"one_7_12002_{other}": OLD})[0]) == ["one_7"]


def test_canvas_groups_namesakes_and_text_entries(find):
    found, _ = find(
        {
            "team_a_101_9001_w.ipynb": NEW,
            "team_2_102_9002_10_nsga2.ipynb": NEW,
            "team3_late_103_9003_10_nsga2.ipynb": NEW,
            "same_104_9004_w.ipynb": NEW,
            "same_105_9005_w.ipynb": NEW,
            "typist_106_text.html": "<p>",
        }
    )
    assert set(found) == {
        "team_a_101",
        "team_2_102",
        "team3_103",
        "same_104",
        "same_105",
        "typist_106",
    }
    assert found["team_2_102"].origin.address == "team2_102_9002_"


@pytest.mark.parametrize("joint", ["/", " - "])
def test_brightspace(joint, find):
    attempts = {
        "117493-618463 - Student One - Mar 1, 2026 1108 AM": OLD,
        "117493-618463 - Student One - Mar 1, 2026 208 PM": NEW,
        "117493-618463 - Student One - Mar 1, 2026 1208 AM": OLD,
        "117494-618463 - Student One - 28 February, 2026 1430": NEW,
        "117495-618463 - Zoë Two-Three - 1 mars 2026 14 h 08": NEW,
    }
    files = {f"{name}{joint}my - work.ipynb": text for name, text in attempts.items()}
    found, notes = find(files | {"index.html": "<table>"})
    students = ["Student One_117493", "Student One_117494", "Zoë Two-Three_117495"]
    assert taken(found) == dict.fromkeys(students, NEW) and not notes
    times = [datetime(2026, 3, 1, 14, 8), datetime(2026, 2, 28, 14, 30), None]
    assert [each.origin.time for each in found.values()] == times


def test_renamed_files_get_their_names_back(find):
    head = "Sheet_s1_attempt_2026-03-01-09-00-00"
    receipt = (
        f"Name: S (s1)\nFiles:\n\tOriginal filename: données.csv\n\tFilename: {head}_donn_es.csv"
    )
    found, _ = find(
        {
            f"{head}.txt": receipt,
            f"{head}_donn_es.csv": "1",
            f"{head}_helper(1).py": "first",
            f"{head}_work.ipynb": NEW,
            "Sheet_s1_attempt_2026-03-01-09-05-00_helper(2).py": "mended",
        }
    )
    modules = found["s1"].modules
    assert (modules["données.csv"].read_text(), modules["helper.py"].read_text()) == ("1", "mended")


def test_files_are_named_from_the_notebooks_folder(find):
    files = {
        "p/books/w.ipynb": NEW,
        "p/data/a.csv": "a",
        "p/books/a-1.csv": "1",
        "p/books/a.csv": "0",
    }
    found, _ = find({"s1.zip": zipped(files), "s2.ipynb": NEW})
    texts = {name: path.read_text() for name, path in found["s1"].modules.items()}
    assert texts == {"../data/a.csv": "a", "a-1.csv": "1", "a.csv": "0"}


@pytest.mark.parametrize(
    "others",
    [["tools.py"], ["src/tools.py"], ["10_nsga2.ipynb"], ["Untitled3.ipynb", "data/a.csv"]],
    ids=lambda names: names[0],
)
def test_a_lone_folder_with_helpers_or_drafts_is_one_student(others, find):
    work = notebook(["import tools", DOMINATES])
    assert list(find({"s1/mine.ipynb": work} | {f"s1/{name}": "x" for name in others})[0]) == ["s1"]


@pytest.mark.parametrize("form", ["10_nsga2_2023123{}", "submission{}", "hw_{}"])
def test_a_lone_folder_of_numbered_files_is_a_class(form, find):
    names = [form.format(i) for i in (1, 2)]
    assert list(find({f"mine/{name}.ipynb": NEW for name in names})[0]) == names


def test_a_name_that_windows_cannot_store_affects_no_other(tmp_path, monkeypatch):
    def windows(path, *args):
        if path.stem.lower() in ("aux", "con") or path.name == "odd.py":
            raise OSError(22, "Invalid argument")
        return open(path, *args)

    monkeypatch.setattr(unpacking, "open", windows, raising=False)
    files = {"s1/w.ipynb": NEW, "s1/aux.py": "x", "s1/con.html": "", "s1/odd.py": "", "aux.py": NEW}
    found, notes = find_in(write(tmp_path, {"in.zip": zipped(files)}) / "in.zip")
    assert taken(found) == {"s1": NEW, "aux": NEW}
    assert notes == ["odd.py was refused: it cannot be stored here."]


def test_sections_are_opened_but_a_students_zip_cannot_speak_for_others(find):
    forged = zipped({"a_1_99_w.ipynb": OLD, "b_2_98_w.ipynb": OLD})
    found, _ = find({"am/a_1_11_w.ipynb": NEW, "am/b_2_12_w.ipynb": NEW, "c.zip": forged})
    assert taken(found) == {"a_1": NEW, "b_2": NEW, "c": OLD}


@pytest.mark.parametrize("name", ["../out.py", "a/../../out.py", "..\\out.py", "{}/out.py"])
def test_an_entry_that_leads_out_is_refused_by_name(name, tmp_path):
    name = name.format(tmp_path)
    content = zipped({"s1.ipynb": NEW, name: "x", "s2.zip": zipped({name: "x", "a.ipynb": NEW})})
    found, notes = find_in(write(tmp_path, {"deep/in.zip": content}) / "deep" / "in.zip")
    refusal = f"{name} was refused: it leads out of its zip."
    assert notes == [refusal] * 2 and found["s2"].remarks == [refusal]
    assert taken(found)["s1"] == taken(found)["s2"] == NEW and not list(tmp_path.rglob("*out.py"))


def test_a_students_zip_past_a_limit_is_refused_by_name(tmp_path):
    large = io.BytesIO()
    with zipfile.ZipFile(large, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.py", bytes(201 * 2**20))
    deep = NEW
    for name in ("a.ipynb", "a.zip", "b.zip", "c.zip"):
        deep = zipped({name: deep})
    files = {"large.zip": large.getvalue(), "deep.zip": deep, "torn.zip": deep[:-30], "s.py": "x"}
    found, _ = find_in(write(tmp_path / "in", files))
    assert {student: " ".join(each.remarks) for student, each in found.items()} == {
        "large": "large.zip was refused: it expands past the limit of 200 MB or 20,000 files.",
        "deep": "deep.zip was refused: it holds zips nested more than 3 deep.",
        "torn": "torn.zip was refused: it is damaged or encrypted.",
        "s": "",
    }


def test_the_limit_counts_all_that_is_nested_and_holds_for_the_class_too(tmp_path, monkeypatch):
    half = zipped({"a.py": bytes(600_000)})
    source = write(
        tmp_path, {"a/in.zip": zipped({"s.zip": zipped({"1.zip": half, "2.zip": half})})}
    )
    monkeypatch.setattr(unpacking, "STUDENT_BYTES", 2**20)
    with pytest.raises(ValueError, match=r"s\.zip was refused: it expands past the limit of 1 MB"):
        find_in(source / "a" / "in.zip")
    monkeypatch.setattr(unpacking, "CLASS_BYTES", 2**19)
    with pytest.raises(ValueError, match=r"in\.zip was refused: it expands past"):
        find_in(write(tmp_path, {"b/in.zip": half}) / "b" / "in.zip")


def test_no_damaged_byte_in_a_students_zip_stops_the_class(tmp_path):
    whole = zipped({"a.py": "x = 1"})
    files = {f"s{i}.zip": whole[:i] + b"\xff" + whole[i + 1 :] for i in range(len(whole))}
    found, _ = find_in(write(tmp_path / "in", files))
    assert len(found) == len(files) and all(each.path or each.remarks for each in found.values())
