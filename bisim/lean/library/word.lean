/-- A word, as a series. -/
def word (u : List Letter) : Series K := fun w => if w = u then 1 else 0
-- proof
theorem word_output (a u) : (word (a :: u) : Series K) [] = 0 := rfl
theorem word_same (a u) : δ a (word (a :: u) : Series K) = word u := by funext w; simp [δ, word]
theorem word_other (a u) (h : u.head? ≠ some a) : δ a (word u : Series K) = 0 := by
  funext w; exact if_neg fun k : a :: w = u => h (k ▸ rfl)
