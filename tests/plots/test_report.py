"""The report: what it says, and how a browser shows it."""

import html
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

import effint
from effint.analysis.account import left_out_rows, methods_paragraph
from effint.analysis.findings import describe_outcome, describe_timing, judge
from effint.analysis.quality import quality_text
from effint.cli import main
from effint.cli.run import summary
from effint.intervals.registry import METHOD_NAMES, get_method
from effint.pipeline import unsearched
from effint.plots.components import SignalRows
from effint.plots.figures import for_files
from effint.plots.report.page import report_page
from effint.recordings.events import place_epochs
from effint.recordings.run_settings import Settings
from matlab_bridge import Dataset, write_set
from matlab_bridge.dataset.positions import channel_positions, set_channel_positions
from tests.helpers import make_dataset

AWKWARD = '<img src=x>"&amp;$x^$ да'


def text_of(page):
    return html.unescape(re.sub(r"<[^>]*>", "", page[page.index("<body>") :]))


@pytest.fixture(scope="module")
def page(demo, tmp_path_factory):
    """The demo with a blink after each stimulus, a field, a trial with NaN, and awkward names."""
    data, starts = demo.data[:12].copy(), demo.event_latencies.astype(int)
    is_stimulus = np.array(demo.event_types) == "stimulus"
    blink = np.outer([1, 1, 0.3, 0.3, 0.3, 0.1, 0.1, 0.1, 0, 0, 0, 0], 80 * np.hanning(60))
    for start in starts[is_stimulus]:
        data[:, start + 280 : start + 340] += blink
    data[:, starts[4] + 10] = np.nan
    reactions = np.repeat(np.diff(starts)[::2], 2)
    events = [
        {"type": kind, "latency": start, "pace": AWKWARD if late else "0 quick", "n": number}
        for number, (kind, start, late) in enumerate(
            zip(demo.event_types, starts, reactions > np.median(reactions), strict=True)
        )
    ]
    labels = [*demo.channel_labels[:10], AWKWARD, "O2"]
    dataset = Dataset.from_arrays(data, demo.srate, labels=labels, events=events, setname=AWKWARD)
    set_channel_positions(dataset, channel_positions(demo)[:12])
    folder = tmp_path_factory.mktemp("report")
    write_set(dataset, folder / "in.set")
    flags = "--events", "stimulus", "--method", "joint", "--by", "pace", "--where", "n > 0"
    assert main(["run", str(folder / "in.set"), *flags, "--report", str(folder / "r.html")]) == 0
    return folder / "r.html"


def test_it_opens_with_what_was_planted(page):
    text = text_of(page.read_text("utf-8"))
    findings, left_out, methods, _ = re.split("\n(?:Left out|Methods|Details)\n", text)
    told = re.findall(r"power (\w+) at (\d+)–(\d+) Hz, largest at (.*?), from (\d+) to", findings)
    for kind, freq, place, onset in ("increase", 20, "C3", 750), ("decrease", 10, AWKWARD, 150):
        (own,) = [t for t in told if t[0] == kind and int(t[1]) <= freq <= int(t[2])]
        assert place in own[3] and abs(int(own[4]) - onset) < 100
    assert "split-half reliability" in findings
    assert f"with pace = {AWKWARD} than with pace = 0 quick" in findings
    assert re.search(r"1 trial[^1]*n > 0.event 1", left_out)
    assert re.search(r"1 trial.*NaN.*event 5\b", left_out)
    for fact in (f"effint {effint.__version__}", "NumPy", "28 trials", "250 Hz", "Woody CD (1967)"):
        assert fact in methods


def test_blinks_after_the_stimulus_are_no_finding(page):
    findings = text_of(page.read_text("utf-8")).split("\nLeft out\n")[0]
    assert re.search("not counted: R., as its pattern is like that of the eyes", findings)
    assert not re.search("largest at Fp[^;.]*, from", findings)


def test_in_a_browser(page):
    webdriver = pytest.importorskip("selenium.webdriver")
    if not (driver := shutil.which("chromedriver")):
        pytest.skip("Chromium and its driver are not installed")
    options = webdriver.ChromeOptions()
    # Chromium's sandbox refuses to start as root, which CI is.
    for flag in ("headless", "no-sandbox", "disable-gpu", "disable-background-networking"):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.get(page.as_uri())

        def ask(expression):
            return browser.execute_script(f"return {expression}")

        folded = browser.find_element("css selector", "details img")
        assert not folded.is_displayed()
        for title in browser.find_elements("tag name", "summary"):
            title.send_keys(" ")
        assert folded.is_displayed()
        assert ask("[...document.images].every(i => i.naturalWidth && i.src.startsWith('data:'))")
        assert ask("performance.getEntriesByType('resource').length") == 0
        assert ask("[...document.links].every(a => document.querySelector(a.hash))")
        assert AWKWARD in ask("document.body.innerText")
        for width, lines in (1280, 1), (360, 3):
            screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
            browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
            assert ask("document.documentElement.scrollWidth") <= width
            tops = ask("[...document.querySelector('.row').children].map(i => i.offsetTop)")
            assert len(set(tops)) == lines


def test_signals_without_a_response_fold_away(demo):
    result = effint.find_intervals(demo, "stimulus", method="likelihood", channels=["O1", "P4"])
    quality = effint.interval_quality(replace(result, method="joint"))  # which searches nothing
    responses = result.responses[0], replace(result.responses[1], pvalue=0.3)
    shown, folded = report_page(replace(result, responses=responses), None, quality).split(
        "<summary>1 channel without a response"
    )
    assert "1 of 2 channels responds" in shown and "O1: ERSP" in shown and "P4: " not in shown
    assert "P4: ERSP" in folded
    stored_earlier = report_page(replace(result, responses=()), None, quality, made_by="0.0.7")
    assert "stored without a test" in stored_earlier and "with effint 0.0.7," in stored_earlier


def test_what_could_not_be_tested_is_not_called_silent(demo_joint):
    responses = tuple(replace(own, pvalue=np.nan) for own in demo_joint.responses)
    untested = replace(demo_joint, responses=responses)
    assert describe_outcome(untested, judge(untested)).startswith("Nothing could be tested")


def test_a_row_keeps_nothing_of_the_one_before(demo):
    result = effint.find_intervals(demo, "stimulus", method="amplitude", components=[0, 1])
    one, other = np.random.default_rng(0).normal(size=(2, 30, 750))
    with for_files():
        reused, fresh = SignalRows(result, None, 40), SignalRows(result, None, 40)
        before = reused.pixels(0, 3 * one, -250)
        after = reused.pixels(1, other, -250)
        np.testing.assert_array_equal(after, fresh.pixels(1, other, -250))
    assert all(part.any() for part in np.array_split(before != after, [80, 240], axis=1))


def test_a_wrong_field_is_refused_before_the_search(demo_file, cli, tmp_path, monkeypatch):
    monkeypatch.delattr("effint.cli.run.analyse")
    flags = "--events", "stimulus", "--by", "colour", "--report", tmp_path / "r.html"
    status, text = cli("run", demo_file, *flags)
    assert (status, "no field or event type 'colour'" in text) == (2, True)


def test_the_methods_paragraph_follows_the_settings():
    steps = {"highpass": 1, "notch": 50, "reference": "average", "min_length": 0.1}
    dataset = make_dataset(ica=False)
    result = effint.find_intervals(dataset, "go", (-0.2, 0.8), "amplitude", seed=3, **steps)
    paragraph = methods_paragraph(result, None, None)
    for fact in ("high-pass filtered at 1 Hz", "50 Hz", "to the average", "−200 to 800 ms"):
        assert fact in paragraph
    assert "Picard (Ablin et al., 2018) with the seed 3" in paragraph and "100 ms" in paragraph
    result.dataset.add_history("EEG = pop_runica(EEG);")
    assert "dataset's own decomposition" in methods_paragraph(result, None, None)
    result.onset[2, 1] = np.nan
    assert [(row[1][:12], row[2]) for row in left_out_rows(result)] == [("in IC2 alone", "event 3")]
    assert len({get_method(name).describe(Settings(method=name)) for name in METHOD_NAMES}) == 5


def test_unreliable_timing_is_called_noise(demo_joint):
    first, second, *_ = demo_joint.responses
    pair = replace(first, reliability=0.2, group=0), replace(second, reliability=0.9, group=1)
    noisy, sound, *_ = describe_timing(replace(demo_joint, responses=pair), [0, 1])
    assert "mostly noise" in noisy and "R1 (split-half reliability 0.20" in noisy
    assert "timed reliably for R2" in sound


@pytest.mark.parametrize(("start", "baseline"), [(-0.2, "of −200 to 0 ms"), (0, "none of that")])
def test_the_methods_paragraph_claims_no_more_than_the_epochs_hold(start, baseline):
    epochs = effint.eeglab.pop_epoch(make_dataset(srate=100, ica=False), ["go"], [start, 0.8]).EEG
    settings = Settings(method="joint", channels="all")
    paragraph = methods_paragraph(unsearched(epochs, settings, place_epochs(epochs)), None, None)
    assert f"from {1000 * start:g} to 790 ms".replace("-", "−") in paragraph
    assert baseline in paragraph


def test_a_lone_narrow_response_reads_well(demo_joint):
    narrow = tuple(replace(own, band=(9.8, 10.2)) for own in demo_joint.responses)
    text = summary(replace(demo_joint, responses=narrow))
    assert " 10 " in text and "10–10" not in text and "Median" not in text
    result = effint.find_intervals(make_dataset(), "go", method="amplitude", components=[0])
    assert "9 trials x 1 component," in summary(result)
    assert quality_text(effint.interval_quality(result)[["signal", "label"]]) == ""


def test_a_study_is_told_from_a_recording(tmp_path, cli):
    (tmp_path / "record.json").write_text("{}")
    status, text = cli("report", tmp_path)
    assert (status, "is a study" in text) == (2, True)
