-- proof
omit [Field K] in
/-- Over one letter, the two derivatives are the same. -/
theorem ρ_eq_δ (a) (f : Series K) : ρ a f = δ a f := by
  funext w; apply congrArg f
  induction w with
  | nil => rfl
  | cons b w ih => exact congrArg (a :: ·) ih
