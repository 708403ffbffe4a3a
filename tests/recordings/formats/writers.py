"""Small files, laid out byte by byte as each format's specification says."""

import struct

import numpy as np

import effint

RATE = 100
WAVES = np.rint(900 * np.sin(np.arange(400) / [[7], [11]]))  # two channels, 4 s, whole numbers


def events_of(dataset):
    return list(zip(dataset.event_types, dataset.event_latencies.tolist(), strict=True))


def load(path, content):
    path.write_bytes(content)
    return effint.load_recording(path)


def edf(signals, notes=None, reserved="", bdf=False):
    """Records of 1 s. ``signals`` has (label, unit, numbers); one number is one unit.

    ``notes`` has each record's time and its annotations as (onset, text).
    """
    width, top = (3, 2**23) if bdf else (2, 2**15)
    count = len(notes) if notes else len(signals[0][2]) // RATE
    rows = [(label, unit, len(numbers) // count) for label, unit, numbers in signals]
    rows += [("BDF Annotations" if bdf else "EDF Annotations", "", 60)] * bool(notes)

    def field(size, *values):
        texts = (v if isinstance(v, bytes) else str(v).encode("latin-1") for v in values)
        return b"".join(text.ljust(size) for text in texts)

    content = (b"\xffBIOSEMI" if bdf else field(8, 0)) + field(80, "X X X X", "X")
    content += field(8, "01.01.20", "10.00.00", 256 * (len(rows) + 1)) + field(44, reserved)
    content += field(8, count, 1) + field(4, len(rows))
    labels, units, lengths = zip(*rows, strict=True)
    blank = [""] * len(rows)
    content += field(16, *labels) + field(80, *blank) + field(8, *units)
    content += b"".join(field(8, end) * len(rows) for end in (-top, top - 1) * 2)
    content += field(80, *blank) + field(8, *lengths) + field(32, *blank)
    for record in range(count):
        for *_, numbers in signals:
            part = np.reshape(numbers, (count, -1))[record].astype("<i4")
            content += part.view("u1").reshape(-1, 4)[:, :width].tobytes()
        if notes:
            time, own = notes[record]
            lists = b"".join(b"+%g\x14%s\x14\0" % note for note in [(time, b""), *own])
            content += lists.ljust(60 * width, b"\0")
    return content


def neuroscan(width, stimuli, claimed=0):
    """``WAVES`` at 0.5 µV a unit; ``stimuli`` has (code, samples written before it)."""
    setup = bytearray(b"Version 3.0".ljust(900, b"\0"))
    start, samples = 900 + 2 * 75, WAVES.T.astype(f"<i{width}").tobytes()
    struct.pack_into("<H4xH", setup, 370, 2, RATE)
    struct.pack_into("<i", setup, 864, claimed)
    struct.pack_into("<I", setup, 886, start + len(samples))
    for label, x in ((b"C3", 1.0), (b"C4", 2.0)):
        channel = bytearray(label.ljust(75, b"\0"))
        struct.pack_into("<2f", channel, 19, x, x)
        struct.pack_into("<f", channel, 59, 102.4)  # sensitivity, in 1/204.8 µV
        struct.pack_into("<f", channel, 71, 1.0)
        setup += channel
    rows = b"".join(struct.pack("<HBBI11x", c, 0, 0, start + at * 2 * width) for c, at in stimuli)
    return bytes(setup) + samples + struct.pack("<BII", 2, len(rows), 0) + rows


def gdf(unit_code, event_rate, events):
    """GDF 2.20 of ``WAVES``; ``events`` has (position from 1, code)."""
    head = bytearray(b"GDF 2.20".ljust(256, b"\0"))
    struct.pack_into("<H", head, 184, 3)
    struct.pack_into("<q2IH", head, 236, 4, 1, 1, 2)
    head += b"C3".ljust(16) + b"C4".ljust(16) + bytes(2 * 86) + struct.pack("<H", unit_code) * 2
    head += np.repeat([-1000.0, 1000, -1000, 1000], 2).tobytes() + bytes(2 * 80)
    head += struct.pack("<4I", RATE, RATE, 3, 3) + bytes(2 * 32)
    samples = WAVES.reshape(2, 4, RATE).transpose(1, 0, 2).astype("<i2").tobytes()
    places, codes = np.transpose(events)
    table = b"\1" + len(events).to_bytes(3, "little") + struct.pack("<f", event_rate)
    table += places.astype("<u4").tobytes() + codes.astype("<u2").tobytes()
    return bytes(head) + samples + table


def egi(bits, span, marks):
    """Simple binary, version 2, of ``WAVES``; ``marks`` are the samples of the event DIN1."""
    line = np.isin(np.arange(400), marks)
    head = struct.pack(">i6hi5hih", 2, 2020, 1, 1, 10, 0, 0, 0, RATE, 2, 1, bits, span, 400, 1)
    return head + b"DIN1" + np.vstack([WAVES, line]).T.astype(">i2").tobytes()


def xdf(stamps, markers, unit="microvolts"):
    """``WAVES`` with these time stamps, and a stream of (time, text)."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def stream(number, kind, channels, rate, form, rows, description=""):
        header = (
            f"<info><name>{kind}</name><type>{kind}</type><channel_count>{channels}"
            f"</channel_count><nominal_srate>{rate}</nominal_srate><channel_format>{form}"
            f"</channel_format><desc>{description}</desc></info>"
        )
        samples = b"".join(struct.pack("<Bd", 8, time) + row for time, row in rows)
        return chunk(2, struct.pack("<I", number) + header.encode()) + chunk(
            3, struct.pack("<IBI", number, 4, len(rows)) + samples
        )

    texts = [(time, bytes([1, len(text.encode())]) + text.encode()) for time, text in markers]
    rows = [(time, row.astype("<f4").tobytes()) for time, row in zip(stamps, WAVES.T, strict=True)]
    labels = "".join(f"<channel><label>C{n}</label><unit>{unit}</unit></channel>" for n in (3, 4))
    return (
        b"XDF:"
        + chunk(1, b"<info><version>1.0</version></info>")
        + stream(1, "Markers", 1, 0, "string", texts)
        + stream(2, "EEG", 2, RATE, "float32", rows, f"<channels>{labels}</channels>")
    )


def brainvision(folder, stem="a", stored="a", kind="INT_16", unit="µV", markers=(), page="utf-8"):
    """``WAVES`` at 0.5 units a number, in files that call one another ``stored``."""
    dtype = {"INT_16": "<i2", "INT_32": "<i4", "IEEE_FLOAT_32": "<f4"}[kind]
    (folder / f"{stem}.eeg").write_bytes(WAVES.T.astype(dtype).tobytes())
    common = f"[Common Infos]\nDataFile={stored}.eeg\n"
    lines = "".join(f"Mk{number}={text}\n" for number, text in enumerate(markers, 1))
    (folder / f"{stem}.vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}[Marker Infos]\n{lines}",
        page,
    )
    (folder / f"{stem}.vhdr").write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{common}MarkerFile={stored}.vmrk\n"
        "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
        f"SamplingInterval=10000\n[Binary Infos]\nBinaryFormat={kind}\n"
        f"[Channel Infos]\nCh1=C3,,0.5,{unit}\nCh2=C4,,0.5,{unit}\n",
        page,
    )
    return folder / f"{stem}.vhdr"
