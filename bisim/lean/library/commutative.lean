/-- Permuting the letters of a word never changes its coefficient. -/
def Commutative (f : Series K) : Prop := ∀ u v : List Letter, u.Perm v → f u = f v
-- proof
omit [Field K] in
/-- Swapping the first two letters and rotating a word generate all permutations. -/
theorem commutative {f : Series K} (swap : ∀ a b, δ a (δ b f) = δ b (δ a f)) (rotate : ∀ a, δ a f = ρ a f) :
    Commutative f := by
  have turn (u v) : f (u ++ v) = f (v ++ u) := by
    induction u generalizing v with
    | nil => rw [List.append_nil]; rfl
    | cons a u ih => exact (congrFun (rotate a) (u ++ v)).trans (by simp [ρ, ih (v ++ [a])])
  intro u v h
  suffices ∀ w, f (w ++ u) = f (w ++ v) from this []
  induction h with
  | nil => exact fun _ => rfl
  | cons a _ ih => exact fun w => by simpa using ih (w ++ [a])
  | swap a b u => exact fun w => (turn ..).trans ((congrFun (swap a b) (u ++ w)).trans (turn (a :: b :: u) w))
  | trans _ _ h k => exact fun w => (h w).trans (k w)
