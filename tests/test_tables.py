"""Tables as people save them: each gives the clean file's result, or a message that says where."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from common import SAMPLES, normals, pf
from pytest import approx

import pcelab as pce

CLEAN = (
    "name,distribution,mean,std,cov,unit\nR,lognormal,300.5,30.25,,kN/m²\nS,gumbel,1500,,0.2,kN\n"
)
EXPECTED = pce.Inputs({"R": pce.Lognormal(300.5, 30.25), "S": pce.Gumbel(1500, 300)})
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(
            content if isinstance(content, bytes) else content.encode(encoding)
        )
        return tmp_path / name

    return write_file


def workbook(formats=(), **sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    for cell in formats:
        book.worksheets[0][cell].number_format = "0%"
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, newline):
    inputs = pce.read_inputs(write(CLEAN.replace("\n", newline), encoding=encoding))
    assert (inputs, inputs.units) == (EXPECTED, {"R": "kN/m²", "S": "kN"})


@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        "sep=;\n" + GERMAN,
        GERMAN.replace(";", "\t"),
        GERMAN.replace("1500", "1.500,0"),
        GERMAN.replace("1500", "1\u202f500"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", " ,\u00a0"),
        CLEAN.replace("1500", '"1,500"'),
        CLEAN.replace("300.5", '"300,5"'),
        CLEAN.replace("1500", "1.5E+03"),
        CLEAN.replace("1500", "１５００"),
        CLEAN.replace("unit\n", "unit\n,,[SI],[SI],[-],\n"),
        CLEAN.replace(",0.2", ",20%"),
        CLEAN.replace(",,0.2", ",20 %,"),
        CLEAN.replace("cov", "CoV (%)").replace(",0.2", ",20"),
        CLEAN.replace(",,0.2", ",300,0.2"),
        CLEAN.replace(",,", ",-,"),
        CLEAN.replace("\n", ",,\n,,,\n\n"),
        "," + CLEAN.replace("\n", "\n,"),
        "Tie rod, rev. 2; draft\n\n# a comment\n" + CLEAN + "\nSource: site tests\n",
        CLEAN.replace("name,distribution,mean,std,cov", "Variable,DIST., Mean value ,SD,C.o.V."),
        CLEAN.replace("lognormal", "Log-Normal").replace("gumbel", "Type I largest"),
        'mean,sd,notes,type,name\n300.5,30.25,"a, b",LN,R\n1500,300,,Gumbel (max),S',
        "name distribution mean std\nR    lognormal 300.5 30.25\nS    gumbel    1500  300\n",
    ],
)
def test_variants_of_one_table(write, text):
    assert pce.read_inputs(write(text)) == EXPECTED


def test_every_kind_of_variable(write):
    text = """name,distribution,mean,std,lower,upper
a,Gaussian,−2,1
b,uniform,,,1,3
c,rectangular,2,0.5
d,beta,0.4,0.1,0,2
e,truncated normal,1,2,0,inf
f,exponential,4
g,deterministic,1.5
h,,7
i,weibull,3,1,0
"""
    assert list(pce.read_inputs(write(text)).values()) == [
        pce.Normal(-2, 1),
        pce.Uniform(lower=1, upper=3),
        pce.Uniform(mean=2, std=0.5),
        pce.Beta(0.4, 0.1, lower=0, upper=2),
        pce.TruncatedNormal(mu=1, sigma=2, lower=0),
        pce.Exponential(4),
        1.5,
        7,
        pce.Weibull(3, 1),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "name;distribution;mean;std\nE;normal;210.000;21",
            r"row 2, column mean.*210\.000 or 210000",
        ),
        ("name;distribution;mean;std\nE;normal;1,044;2", "row 2, column mean"),
        (GERMAN.replace("1500", "1.500"), "row 3, column mean"),
        (CLEAN.replace("300.5", "300,5"), "row 2.*decimal comma"),
        ("name,distribution,mean,std,unit\nR,normal,300,5,30", "row 2, column unit"),
        (CLEAN.replace(",0.2", ",20"), "row 3, column cov.*20%"),
        (CLEAN.replace(",,0.2", ",100,0.2"), "row 3, column cov"),
        (CLEAN.replace("300.5", "300 kN"), "row 2, column mean"),
        (CLEAN.replace("300.5", "3.0.5"), "not a number"),
        (CLEAN.replace("300.5", "1e999"), "too large"),
        (CLEAN.replace("300.5", "-3"), "row 2, column mean.*cannot be -3"),
        (CLEAN.replace("30.25", ""), "row 2, column std"),
        (CLEAN.replace("gumbel", "gumble"), "row 3.*Did you mean 'gumbel'"),
        (CLEAN.replace("gumbel", "Gumbel (min)"), "for maxima"),
        (CLEAN.replace("gumbel", ""), "row 3, column distribution"),
        (CLEAN.replace("gumbel", "constant"), "row 3, column cov"),
        (CLEAN.replace("S,", "R,"), "row 3.*twice"),
        (CLEAN + "T\n", "row 4"),
        (CLEAN.replace("cov", "sd"), "both give the std"),
        (CLEAN.replace("unit", "correlation"), "second file"),
        ("name,distribution,mean,std,lower\nR,normal,3,1,0", "row 2, column lower.*truncated"),
        ("name,mean,std\nR,3,1", "no column 'distribution'"),
        ("name,distribution,mean,std\n", "no variables"),
        ("", "no header"),
        (CLEAN.replace("R,", "φψχ,").encode() + b"\xe9", "cannot be decoded"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as xlsx"),
        (b"PK\x03\x04 broken", "not a readable"),
        (b"\x89PNG\0 and then more bytes", "neither text"),
    ],
)
def test_doubtful_tables_are_refused_with_the_place(write, text, words):
    with pytest.raises(pce.InputError, match=words):
        pce.read_inputs(write(text))


def test_an_ambiguity_can_be_settled(write):
    file = write("name;distribution;mean;std\nE;normal;210.000;21")
    assert [pce.read_inputs(file, decimal=mark)["E"].mean for mark in ".,"] == [210, 210_000]


def test_a_guessed_code_page_is_announced_where_it_touches_a_name(write):
    file = write(CLEAN.replace("R,", "φ,"), encoding="cp1253")
    with pytest.warns(pce.AccuracyWarning, match="not Unicode"):
        pce.read_inputs(file)
    assert pce.read_inputs(file, encoding="cp1253").names == ("φ", "S")


def test_oversized_and_missing_files(write, tmp_path):
    with pytest.raises(pce.InputError, match="20 MB"):
        pce.read_inputs(write(b"a" * 20_000_001))
    with zipfile.ZipFile(
        tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("sheet", bytes(100_000_001))
    with pytest.raises(pce.InputError, match="unpacked"):
        pce.read_runs(tmp_path / "packed.xlsx")
    with pytest.raises(pce.InputError, match=r"absent\.csv cannot be read"):
        pce.read_inputs(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    "text",
    [
        ",R,S\nR,1,0.3\nS,0.3,1",
        "name;S;R\nR;0,3;1\nS;1;0,3",
        "Correlations\n\n,R,S\nR,1.000,\nS,0.300,1.000",
        "R,S\nR,1,0.3\nS,,1",
        "R,S\n1,0.3\n0.3,1",
        "first,second,rho\nR,S,0.3",
        "s ; r ; 30%",
    ],
)
def test_correlation_files(write, text):
    assert pce.read_inputs(write(CLEAN), write(text, "pairs.csv")).correlation[0, 1] == 0.3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",R,S\nR,1,0.3\nS,0.4,1", "row 3.*0.4 here but 0.3"),
        (",R,S\nR,4,0.3\nS,0.3,1", "must be 1"),
        ("R,S,0,3", "decimal comma"),
        ("R,S,30", "between -1 and 1"),
        ("R,S,high", "no correlations"),
        ("R,T,0.3", "'T' is not a variable"),
        ("T,U,0.1\nR,S,0.3", "'T' is not a variable"),
        ("R,S,0.3\nR,S2,", "'S2' is not a variable"),
        ("1,0.3\n0.3,1", "no correlations"),
    ],
)
def test_doubtful_correlations(write, text, words):
    with pytest.raises(pce.InputError, match=words):
        pce.read_inputs(write(CLEAN), write(text, "pairs.csv"))


def test_workbooks(write):
    variables = [
        ["Loads"],
        [],
        [None, "Name", "Distribution", "Mean", "Std"],
        [None, "R", "lognormal", "300,5", 30.25],
        [None, "S", "gumbel", 1500, 0.2],
    ]
    inputs = pce.read_inputs(
        write(
            workbook(["E5"], Data=variables, Notes=[["R is from tests"]], Sheet3=[["R", "S", 0.3]])
        )
    )
    assert inputs == pce.Inputs(dict(EXPECTED), 0.3)
    for sheets, words in (
        ({"Copy": variables}, "Both"),
        ({"Correlation": [[1, 0.3], [0.3, 1]]}, "no correlations"),
    ):
        with pytest.raises(pce.InputError, match=words):
            pce.read_inputs(write(workbook(Data=variables, **sheets)))


def test_the_samples_agree():
    inputs = pce.read_inputs(SAMPLES / "variables.csv", SAMPLES / "correlation.csv")
    assert inputs == pce.read_inputs(SAMPLES / "tie_rod.xlsx")
    assert (inputs["Q"], inputs.correlation[2, 3]) == (pce.Gumbel(90, 22.5), 0.3)
    assert pce.fit_data(inputs, pce.read_runs(SAMPLES / "runs.csv"), order=2).mean == approx(
        0.4514, abs=0.001
    )


@pytest.mark.parametrize(
    "text",
    [
        "a,b,y\n1.5,-2,3e3\n4,5.25,failed",
        "Results; 2 runs\n\na;b;y\nkN;m;mm\n1,5;-2;3.000,0\n\n4;5,25;#DIV/0!\nEnd of file\n",
        ",a [kN],b (m),y\n0,1.5,−2,3.0D+03\n1,4,5.25,\n",
        "  a      b      y\n  1.5   -2   3000\n  4.0   5.25  NaN\n",
    ],
)
def test_variants_of_a_table_of_runs(write, text):
    table = pce.read_runs(write(text))
    assert list(table) == ["a", "b", "y"]
    assert table.to_numpy() == approx(np.array([[1.5, -2, 3000], [4, 5.25, np.nan]]), nan_ok=True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,y\n1,2\n3,4,5", "row 3, column 3"),
        ("a,y\n1,2\n3,4 mm", "row 3, column y"),
        ("a,y\n1,2 mm\n3,4 mm\n", "no row of column names|row 2, column y"),
        ("a,a\n1,2", "two columns"),
        ("1,2\n3,4", "no row of column names"),
        ("a;y\n1;2.500", "row 2, column y"),
    ],
)
def test_doubtful_runs(write, text, words):
    with pytest.raises(pce.InputError, match=words):
        pce.read_runs(write(text))


@pytest.fixture
def solved():
    design = pce.design(normals(2), 2, "tensor")
    table = pd.DataFrame(design.x, columns=["u1", "u2"], index=pd.RangeIndex(1, 10, name="run"))
    return design, table.assign(y=3 - table.u1 + 0.1 * table.u2**2)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_design_goes_out_and_comes_back_in_any_order(tmp_path, solved, suffix):
    design, expected = solved
    pce.write_design(design, tmp_path / f"design.{suffix}")
    table = pce.read_runs(tmp_path / f"design.{suffix}")
    assert table[["u1", "u2"]].to_numpy() == approx(design.x, abs=1e-15)
    table.assign(y=expected.y).iloc[::-1, ::-1].rename(columns={"u1": "U1"}).round(6).to_csv(
        tmp_path / "results.csv"
    )
    for options in ({"design": design}, {"order": 2}):
        surface = pce.fit_data(design.inputs, pce.read_runs(tmp_path / "results.csv"), **options)
        assert (surface.mean, surface.std**2) == approx((3.1, 1.02), abs=1e-5)
    with pytest.raises(pce.InputError, match="may hold results"):
        pce.write_design(design, tmp_path / f"design.{suffix}")


def test_missing_and_failed_runs_are_named_and_dropped_only_on_request(solved):
    design, table = solved
    table.loc[4, "y"] = np.nan
    with pytest.raises(
        pce.InputError, match=r"run\(s\) 2, 9 are missing; y has no finite value in row\(s\) 4"
    ):
        pce.fit_data(design.inputs, table.drop([2, 9]), design=design)
    with pytest.raises(pce.InputError, match=r"run\(s\) 2 are missing"):
        pce.fit_data(
            design.inputs, table.drop([2, 4]).reindex([1, 3, 4, 5, 6, 7, 8, 9]).fillna(0), order=2
        )
    surface = pce.fit_data(design.inputs, table.drop(9), design=design, drop_failed=True)
    assert (surface.runs, surface.mean) == (7, approx(3.1))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t.drop(columns="u2"), "no column 'u2'"),
        (lambda t: t.drop(columns="y"), "no output"),
        (lambda t: t.assign(status="ok"), "'status' holds no result"),
        (lambda t: t.assign(u1=t.u1.where(t.index != 5)), "Column u1, row 5"),
        (lambda t: t.assign(u1=t.u1 + 0.5), "not a point of the design"),
        (lambda t: pd.concat([t, t.iloc[:1]]), "repeats run 1"),
    ],
)
def test_tables_that_do_not_fit_the_design(solved, change, words):
    with pytest.raises(pce.InputError, match=words):
        pce.fit_data(solved[0].inputs, change(solved[1]), design=solved[0])


@pytest.mark.parametrize("basis", ["hermite", "matched"])
def test_data_outside_the_inputs(basis):
    x = np.linspace(-np.pi, np.pi, 20)
    with pytest.raises(pce.InputError, match=r"Column x, row 0: -3\.14"):
        pce.fit_data({"x": pce.Uniform(lower=1, upper=2)}, {"x": x, "y": x}, basis=basis)
    with pytest.raises(pce.InputError, match=r"Column x, row 0.*units"):
        pce.fit_data({"x": pce.Normal(300, 3)}, {"x": x, "y": x}, basis=basis)


def test_data_on_a_bound_needs_the_matched_basis():
    inputs, x = (
        {"x": pce.Uniform(lower=1, upper=2), "R": pce.Uniform(lower=0, upper=7)},
        np.linspace(1, 2, 9),
    )
    with pytest.raises(pce.InputError, match="basis='matched'"):
        pce.fit_data(inputs, {"x": x, "y": x**2}, limit_state="R - y")
    assert pf(
        pce.fit_data(inputs, {"x": x, "y": x**2}, basis="matched", limit_state="R - y")
    ) == approx(1 / 3, rel=1e-5)


def test_names_stay_text_in_exported_sheets(tmp_path):
    names = ["=1+1", "-x", "@SUM(A1)", "a;=2+2"]
    design = pce.design(dict.fromkeys(names, pce.Normal(0, 1)), 1, "lhs")
    for suffix in ("csv", "xlsx"):
        pce.write_design(design, tmp_path / f"design.{suffix}", outputs=["+y"])
        assert list(pce.read_runs(tmp_path / f"design.{suffix}")) == [*names, "+y"]
    assert (
        (tmp_path / "design.csv")
        .read_text()
        .startswith('"run","\'=1+1","\'-x","\'@SUM(A1)","a;=2+2","\'+y"')
    )
    assert {
        cell.data_type for cell in openpyxl.load_workbook(tmp_path / "design.xlsx").active[1]
    } == {"s"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,distribution,mean (GPa),std (MPa)\nE,normal,210,5000", "different units"),
        ("name,distribution,mean,std\n,,GPa,MPa\nE,normal,210,5000", "different units"),
        ("name,distribution,mean (log),std (log)\nR,lognormal,5.7,0.1", "logarithm"),
        ("name,distribution,mu,sigma\nR,lognormal,5.7,0.1", "row 2, column mu"),
        ("name,distribution,mean,variance\nR,exponential,5,1", "'variance' is not understood"),
        (
            "name,distribution,mean,std,,,R,S\nR,normal,3,1,,R,1,0.3\nS,normal,1,1,,S,0.3,1",
            "second file",
        ),
    ],
)
def test_headings_that_change_the_meaning_are_refused(write, text, words):
    with pytest.raises(pce.InputError, match=words):
        pce.read_inputs(write(text))


@pytest.mark.parametrize("column", ["CoV", "std"])
def test_a_percent_sign_under_a_heading_counts(write, column):
    assert pce.read_inputs(write(f"name,distribution,mean,{column}\n,,kN,%\nR,normal,5,2"))[
        "R"
    ].std == approx(0.1)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[None, "R", "S"], ["R", 1, "=0.1*3"], ["S", "=C2", 1]], "row 2.*uncalculated"),
        ([[1, 0.3], [0.3, 1]], "no correlations"),
        ([["first", "second", "Spearman"], ["R", "S", 0.3]], "not Pearson"),
    ],
)
def test_correlations_are_never_dropped_unseen(write, rows, words):
    variables = [
        ["name", "distribution", "mean", "std"],
        ["R", "normal", 3, 1],
        ["S", "normal", 1, 1],
    ]
    with pytest.raises(pce.InputError, match=words):
        pce.read_inputs(write(workbook(Sheet1=variables, Sheet2=rows)))


@pytest.mark.parametrize("first", ["run", ""])
def test_a_summary_row_is_no_run(write, first):
    with pytest.raises(pce.InputError, match="row 4: 'mean' is not a run"):
        pce.read_runs(write(f"{first},a,y\n1,1,2\n2,3,4\nmean,2,3"))


def test_repeated_rows_do_not_flatter_q2():
    x = np.linspace(-2, 2, 6)
    table = pd.DataFrame({"u1": x, "y": np.sin(3 * x)})
    once, twice = (pce.fit_data(normals(1), t) for t in (table, pd.concat([table, table])))
    assert (twice.runs, twice.q2) == (6, once.q2)
    with pytest.raises(pce.InputError, match="same inputs and different results"):
        pce.fit_data(normals(1), pd.concat([table, table.assign(y=0)]))
