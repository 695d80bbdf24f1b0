"""The settings in which mystery studies are told. Any flaw suits any of them."""

from typing import NamedTuple


class Story(NamedTuple):
    """A rule, the columns' names, the score's grid, and the outcome's `level` and `spread`."""

    rule: str
    score: str
    treatment: str
    outcome: str
    covariate: str
    guideline: float
    step: float
    treated: str
    level: float
    spread: float


STORIES = (
    Story(
        "Pupils whose entry mark is below {} are offered a tutor. Does that change their final "
        "grade?",
        "entry_mark",
        "tutored",
        "final_grade",
        "parents_schooling",
        guideline=50,
        step=0.5,
        treated="below",
        level=60,
        spread=10,
    ),
    Story(
        "Patients whose risk score is {} or more are offered a nurse's visits. Does that change "
        "their walking distance?",
        "risk_score",
        "visited",
        "metres_walked",
        "fitness",
        guideline=120,
        step=1,
        treated="above",
        level=400,
        spread=50,
    ),
    Story(
        "Firms whose application scores {} or more are offered a grant. Does that change their "
        "sales?",
        "rating",
        "granted",
        "sales",
        "earlier_sales",
        guideline=250,
        step=2,
        treated="above",
        level=800,
        spread=100,
    ),
    Story(
        "Households whose means test is below {} are offered a benefit. Does that change what they "
        "spend on food?",
        "means_test",
        "paid",
        "food_spending",
        "savings",
        guideline=1500,
        step=10,
        treated="below",
        level=300,
        spread=40,
    ),
    Story(
        "Babies lighter than {} grams are offered extra feeds. Does that change their growth?",
        "birth_weight",
        "fed",
        "grams_gained",
        "mothers_height",
        guideline=2500,
        step=10,
        treated="below",
        level=900,
        spread=100,
    ),
    Story(
        "Jobseekers whose profile scores {} or more are offered coaching. Does that change their "
        "pay?",
        "profile",
        "coached",
        "weekly_pay",
        "earlier_pay",
        guideline=100,
        step=1,
        treated="above",
        level=600,
        spread=80,
    ),
)
