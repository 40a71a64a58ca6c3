/-- The series `g` with the output `c` and the derivatives `F a g`, computed word by word. -/
def solve (c : K) (F : Letter → Series K → Series K) : Series K
  | [] => c
  | a :: w => F a (fun v => if _ : v.length ≤ w.length then solve c F v else 0) w
termination_by w => w.length
-- proof
theorem solve_output (c : K) (F) : solve c F [] = c := by rw [solve]

theorem solve_δ (c : K) (F : Letter → Series K → Series K) (a) (h : ∀ n f g, Near n f g → Near n (F a f) (F a g)) :
    δ a (solve c F) = F a (solve c F) := by
  funext w; rw [δ, solve]
  exact h (w.length + 1) _ _ (fun v l => dif_pos (Nat.le_of_lt_succ l)) w (Nat.lt_succ_self _)
