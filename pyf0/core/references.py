"""The works that a methods paragraph may cite, each as it stands in a list of references."""

BOERSMA_WEENINK = "Boersma, P. and Weenink, D. Praat: doing phonetics by computer. Computer program."
JADOUL_2018 = (
    "Jadoul, Y., Thompson, B. and de Boer, B. (2018). Introducing Parselmouth: a Python interface to Praat. "
    "Journal of Phonetics 71, 1–15."
)
NIERADZIK_2025 = (
    "Nieradzik, L. (2025). SwiftF0: fast and accurate monophonic pitch detection. arXiv:2508.18440."
)
FUJISAKI_1984 = (
    "Fujisaki, H. and Hirose, K. (1984). Analysis of voice fundamental frequency contours for declarative "
    "sentences of Japanese. Journal of the Acoustical Society of Japan (E) 5(4), 233–242."
)
FUJISAKI_2005 = (
    "Fujisaki, H., Wang, C., Ohno, S. and Gu, W. (2005). Analysis and synthesis of fundamental frequency "
    "contours of Standard Chinese using the command–response model. Speech Communication 47, 59–70."
)
NARUSAWA_2004 = (
    "Narusawa, S., Minematsu, N., Hirose, K. and Fujisaki, H. (2004). Evaluation of an improved method for "
    "automatic extraction of model parameters from fundamental frequency contours of speech. "
    "Speech Prosody 2004."
)
PROM_ON_2009 = (
    "Prom-on, S., Xu, Y. and Thipakorn, B. (2009). Modeling tone and intonation in Mandarin and English as a "
    "process of target approximation. Journal of the Acoustical Society of America 125, 405–424."
)
PROM_ON_2016 = (
    "Prom-on, S., Xu, Y., Gu, W., Arvaniti, A., Nam, H. and Whalen, D. H. (2016). The Common Prosody Platform "
    "(CPP): where theories of prosody can be directly compared. Speech Prosody 2016."
)
SALTZMAN_1989 = (
    "Saltzman, E. L. and Munhall, K. G. (1989). A dynamical approach to gestural patterning in speech "
    "production. Ecological Psychology 1, 333–382."
)
PIERREHUMBERT_1980 = (
    "Pierrehumbert, J. (1980). The phonology and phonetics of English intonation. PhD thesis, MIT."
)
PIERREHUMBERT_1981 = (
    "Pierrehumbert, J. (1981). Synthesizing intonation. Journal of the Acoustical Society of America 70, "
    "985–995."
)
HIRST_1991 = (
    "Hirst, D., Nicolas, P. and Espesser, R. (1991). Coding the F0 of a continuous text in French: an "
    "experimental approach. 12th International Congress of Phonetic Sciences."
)
HIRST_1993 = (
    "Hirst, D. and Espesser, R. (1993). Automatic modelling of fundamental frequency using a quadratic "
    "spline function. Travaux de l'Institut de Phonétique d'Aix 15."
)
HIRST_2007 = (
    "Hirst, D. (2007). A Praat plugin for Momel and INTSINT with improved algorithms for modelling and "
    "coding intonation. 16th International Congress of Phonetic Sciences."
)
BLACK_1996 = (
    "Black, A. W. and Hunt, A. J. (1996). Generating F0 contours from ToBI labels using linear regression. "
    "ICSLP 96, 1385–1388."
)
ANDERSON_1984 = (
    "Anderson, M., Pierrehumbert, J. and Liberman, M. (1984). Synthesis by rule of English intonation "
    "patterns. ICASSP 84, 2.8.1–2.8.4."
)
POSER_1989 = "Poser, W. J. (1989). Tools for fundamental frequency modelling. ATR Technical Report TR-I-0069."
