-- proof
def solution (c : Nat → K) (F : Nat → Letter → (Nat → Series K) → Series K) (i : Nat) : Series K
  | [] => c i
  | a :: w => F i a (fun j v => if _ : v.length ≤ w.length then solution c F j v else 0) w
termination_by w => w.length

/-- Equations whose right sides never look ahead have a solution. -/
theorem solution_δ (c : Nat → K) (F : Nat → Letter → (Nat → Series K) → Series K) (i a)
    (h : ∀ n f g, (∀ j, Near n (f j) (g j)) → Near n (F i a f) (F i a g)) :
    δ a (solution c F i) = F i a (solution c F) := by
  funext w; rw [δ, solution]
  exact h (w.length + 1) _ _ (fun j v l => dif_pos (Nat.le_of_lt_succ l)) w (Nat.lt_succ_self _)

theorem solution_output (c : Nat → K) (F i) : solution c F i [] = c i := by rw [solution]
