"""The papers that several models cite."""

BRANDT = (
    "Brandt, Henzen, Corro Ramos and Di Bucchianico, "
    "Two Case Studies in Applying Statistical Models in Software Development"
)
HUANG = (
    "Huang, Lo and Kuo, Pragmatic Study of Parametric Decomposition Models "
    "for Estimating Software Reliability Growth"
)
KANG = (
    "Kang, Choi, Shin and Baik, Improvement of Software Reliability Estimation Accuracy "
    "with Consideration of Failure Removal Effort"
)
PURNAIAH = (
    "Purnaiah, Rama Krishna and Bala Venkata Kishore, "
    "Fault Removal Efficiency in Software Reliability Growth Model"
)
RSRAT = "the curves of Rsrat and pysrat"
