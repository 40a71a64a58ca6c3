-- proof
omit [Field K] in
/-- Steps that commute on all the states that they reach may be taken in any order. -/
theorem walk_perm {W : Type} (step : W → List K → List K) (start : List K) (P : List K → Prop) (first : P start)
    (next : ∀ a s, P s → P (step a s)) (swap : ∀ a b s, P s → step a (step b s) = step b (step a s))
    {u v : List W} (h : u.Perm v) : u.foldr step start = v.foldr step start := by
  have all (w : List W) : P (w.foldr step start) := w.rec first fun a _ ih => next a _ ih
  induction h with
  | nil => rfl
  | cons a _ ih => exact congrArg (step a) ih
  | swap a b w => exact swap b a _ (all w)
  | trans _ _ p q => exact p.trans q

theorem counts {W : Type} [DecidableEq W] (x : List W → K) (a : W) (first : x [] = 0)
    (next : ∀ b w, x (b :: w) = if b = a then x w + 1 else x w) (w : List W) (n : Nat) (h : w.count a = n) :
    x w = (n : K) := by
  subst h
  induction w with
  | nil => exact first.trans (cast_number 0).symm
  | cons b w ih => by_cases p : b = a <;> simp [next, p, ih, cast_succ]

omit [Field K] in
theorem cons_eq {a b : K} {u v : List K} (p : a = b) (q : u = v) : a :: u = b :: v := p ▸ q ▸ rfl
