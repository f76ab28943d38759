import html
import re
from pathlib import Path

from helpers import output


def test_the_report_stands_alone_and_its_command_repeats_the_run(line):
    line.write().rename("<b>line & co.sgy")
    output("process '<b>line & co.sgy' out.sgy report=report.html iterations=2 direct=n")
    page, first = Path("report.html").read_text(), Path("out.sgy").read_bytes()
    assert "<b>" not in page
    assert re.findall(r'(?:src|href)="(\w+)', page) == ["data"] * 10
    for heading in "Geometry", "Near-offset section", "Stack", "Autocorrelations", "Spectra":
        assert f"<h2>{heading}</h2>" in page
    Path("out.sgy").unlink()
    output(html.unescape(re.search(r">demultiple (process .*)</pre>", page)[1]))
    assert Path("out.sgy").read_bytes() == first
