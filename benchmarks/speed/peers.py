"""The peers' environment, and the programs that they run in it."""

import subprocess
import sys
from pathlib import Path

REQUIREMENTS = ("pysrat==0.2.7", "surpyval==0.30")

# relgate's name for each model, and the peer's.
PYSRAT_MODELS = {
    "goel-okumoto": "ExponentialNHPP",
    "gamma": "GammaNHPP",
    "pareto": "Pareto2NHPP",
    "truncated-normal": "TruncatedNormalNHPP",
    "lognormal": "LogNormalNHPP",
    "inflection-s": "TruncatedLogisticNHPP",
    "log-logistic": "LogLogisticNHPP",
    "gumbel-max": "TruncatedExtremeValueMaxNHPP",
    "frechet": "LogExtremeValueMaxNHPP",
    "gumbel-min": "TruncatedExtremeValueMinNHPP",
    "weibull": "LogExtremeValueMinNHPP",
}
PYSRAT_COVARIATE_MODELS = {
    "hazard-logit": "MFLogitNHPP",
    "hazard-probit": "MFProbitNHPP",
    "hazard-geometric": "MFCloglogNHPP",
}
SURPYVAL_MODELS = {
    "goel-okumoto": "GoelOkumoto",
    "delayed-s": "YamadaDelayedS",
    "inflection-s": "InflectionS",
    "musa-okumoto": "MusaOkumoto",
    "duane": "Duane",
}

_READ_COUNTS = """
import csv, json, sys
counts = [int(row["defects"]) for row in csv.DictReader(open(sys.argv[1]))]
"""
PYSRAT_PROGRAM = f"""{_READ_COUNTS}
from pysrat.data.nhpp import NHPPData
from pysrat.nhpp import models
data = NHPPData.from_intervals(intervals=[1] * len(counts), counts=counts)
fits = {{name: getattr(models, own)().fit(data) for name, own in {PYSRAT_MODELS}.items()}}
print(json.dumps({{name: fit.llf_ for name, fit in fits.items()}}))
"""
PYSRAT_COVARIATE_PROGRAM = f"""{_READ_COUNTS}
from pysrat.data.dmetrics import DMetricsData
from pysrat.nhpp import multifactor
rows = [[float(row[name]) for name in sys.argv[2:]] for row in csv.DictReader(open(sys.argv[1]))]
data = DMetricsData.from_arrays(metrics=rows, fault=counts)
owns = {PYSRAT_COVARIATE_MODELS}
fits = {{name: getattr(multifactor, own)().fit(data) for name, own in owns.items()}}
print(json.dumps({{name: fit.llf_ for name, fit in fits.items()}}))
"""
SURPYVAL_PROGRAM = f"""{_READ_COUNTS}
from surpyval.recurrent import parametric
spans = [[start, start + 1] for start in range(len(counts))]
for own in {list(SURPYVAL_MODELS.values())}:
    try:
        print(own, getattr(parametric, own).fit(spans, c=[2] * len(counts), n=counts).params)
    except ValueError as error:
        print(own, "refused:", error)
"""
PANDAS_PROGRAM = """
import sys, pandas
dates = ["Created", "Updated", "Resolved"]
table = pandas.read_csv(sys.argv[1], parse_dates=dates, date_format="%d/%b/%y %I:%M %p")
assert table["Created"].dtype.kind == "M"
"""

PANDAS_LIST_PROGRAM = """
import sys, pandas
table = pandas.read_csv(sys.argv[1], parse_dates=["created", "resolved"], date_format=sys.argv[2])
assert table["created"].dtype.kind == table["resolved"].dtype.kind == "M"
"""


def peers_python(folder: Path) -> Path:
    python = folder / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *REQUIREMENTS], check=True)
    return python
