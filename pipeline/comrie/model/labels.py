"""What the words of a row label or a column heading say about its cells."""

import re
from functools import lru_cache

from comrie.model.layout import Role

MONTHS = (
    "jan(?:uary|uar|v|vier)?|enero|gennaio|feb(?:r|ruary|ruar|rero|braio)?|f[eé]v(?:r|rier)?"
    "|mar(?:ch|s|zo)?|märz|apr(?:il|ile)?|avril|abril|mayo?|mai|maggio|jun(?:e|i|io)?|juin|giugno"
    "|jul(?:y|i|io)?|juillet|luglio|aug(?:ust)?|août|agosto|sep(?:t|tember|tembre|tiembre)?|settembre"
    "|o[ck]t(?:ober|obre|ubre)?|ottobre|nov(?:ember|embre|iembre)?|d[eé][cz](?:ember|embre)?|dic(?:i?embre)?"
)
YEAR = r"(?:1[6-9]|20)[0-9]{2}"
MONTH = re.compile(rf"(?<![^\W\d])(?:{MONTHS})(?![^\W\d])", re.IGNORECASE)
# What pandas writes for an empty cell or heading.
PANDAS_EMPTY = r"nan|NaN|Unnamed: [0-9]+(?:_level_[0-9]+)?"
# What may stand in a cell of its own, before or after its amount.
SIGN_BEFORE = r"(?:[A-Z]{0,3}[$£€¥₹]|Rs\.?)(?: ?\()?|\("
SIGN_AFTER = r"\)|%|\) ?%|% ?\)|€"

# OCR often misreads a letter of `Total`.
_TOTAL = (
    r"t[o0ae]ta[l1i!|](?:s|es?)?|tot\.|totaux|totaal|totali|totalt|totais|gesamt\w*|insgesamt|zusammen|i ?alt"
    r"|yhteensä|razem|ogółem|celkem|összesen|итого|всего|合計|合计"
)
# These are totals only when they stand alone: `Sum insured` and `Average price` are data.
_SUM = r"sums?|summ[ae]|somme|som[m]?a|suma|aggregate|together|in all|ensemble|[Σ∑]"
_MEAN = r"means?|averages?|avg|moyennes?|mittel(?:wert)?|durchschnitt|medi[ao]|promedio|gemiddelde?|среднее"
_PERIOD = r"(?:annual|yearly|monthly|weekly|daily|general|grand|overall|weighted|jahres) ?"
_EXTENT = r"(?: (?:of|for|over) (?:the |all )?(?:\w+ )?(?:years?|months?|period|above))?[^a-z]*"
_GRAND = rf"gr[ae]nde? ?(?:{_TOTAL})|(?:{_TOTAL}) g[eé]n[eé]ral|general total|gesamtsumme|hauptsumme"
_ROLES: dict[Role, str] = {
    "carried": r"(?:\w+ )?(?:(?:carried|brought) (?:forward|fwd|over|up|down)\b|[bc]/?fwd\b|[bc]/[fd]\b).*"
    r"|(?:à reporter|übertrag|uebertrag|(?:a |da )?riport(?:o|are)|suma y sigue"
    r"|suma anterior|a transportar)[^a-z]*",
    "subtotal": rf"(?:(?:sub|sous)[- ]?(?:{_TOTAL})|zwischensumme)(?!\w).*",
    "total": rf"(?:{_GRAND}|{_TOTAL})(?!\w).*|(?:.*\W)?(?:{_TOTAL})[^a-z]*|(?:{_PERIOD})?(?:{_SUM}){_EXTENT}"
    r"|summe .*",
    "mean": rf"(?:{_PERIOD}|\w+-year )?(?:{_MEAN}){_EXTENT}",
}
_PATTERNS = {role: re.compile(pattern, re.IGNORECASE) for role, pattern in _ROLES.items()}
GRAND_TOTAL = re.compile(_GRAND, re.IGNORECASE)
# For RE2: every label with a role holds one of these, so that a long table need not be read row by row.
ROLE_WORDS = rf"(?i){_TOTAL}|{_SUM}|{_MEAN}|carried|brought|forward|fwd|[bc]/[fd]|port|bertrag"

_LEADERS = re.compile(r"(?:[ \t]*[.·…_‥]){2,}[ \t]*$|[ \t]+[-–—.]+$|…$")


@lru_cache(maxsize=4096)
def role_of(label: str) -> Role:
    bare = without_leaders(label).lstrip("*_#-–—=.'‘“|( ")
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(bare)), "data")


def without_leaders(label: str) -> str:
    """A label without the dots that run from it towards its figures."""
    return _LEADERS.sub("", " ".join(label.split()))
