theorem out_zero : out (0 : Series K) = 0 := rfl
theorem δ_ρ : δ b (ρ a f) = ρ a (δ b f) := rfl
theorem out_ρ : out (ρ a f) = out (δ a f) := rfl
/-- It multiplies out both sides of an equation of coefficients, by the given equations and bilinearity. -/
macro "expand" B:ident "[" laws:Lean.Parser.Tactic.simpLemma,* "]" : tactic => `(tactic| (
  (try simp only [neg_scale, sub_scale, δ_add rfl, δ_scale, δ_zero, δ_ρ, ρ_add rfl, ρ_scale, ρ_zero, out_add rfl,
    out_scale, out_zero, out_ρ, Bilinear.add_left $B, Bilinear.add_right $B, Bilinear.scale_left $B, Bilinear.scale_right $B,
    Bilinear.zero_left $B, Bilinear.zero_right $B, zero_at, add_at, scale_at, $laws,*])))

theorem Bilinear.trivial : Bilinear (K := K) fun _ _ => 0 := by
  constructor <;> intro _ <;> exact .of fun c _ _ => (mix_zero c).symm

theorem Commutative.of_eq (p : f = g) (q : Commutative g) : Commutative f := p ▸ q
theorem Commutative.derivative (p : Commutative f) : Commutative (δ a f) := fun _ _ q => p _ _ (q.cons a)
theorem Commutative.derived (p : Commutative f) (u v : List Letter) (q : u.Perm v) :
    (fun w => f (u ++ w)) = fun w => f (v ++ w) := funext fun w => p _ _ (q.append_right w)

theorem Commutative.of_stream {f : Series K} (only : ∀ a b : Letter, a = b) : Commutative f := fun u v p =>
  congrArg f (List.ext_getElem p.length_eq fun _ _ _ => only ..)

theorem Commutative.of_word {u} (same : ∀ a ∈ u, ∀ b ∈ u, a = b) : Commutative (word u : Series K) := by
  have (v : List Letter) (p : v.Perm u) : v = u :=
    List.ext_getElem p.length_eq fun _ _ _ => same _ (p.subset (List.getElem_mem _)) _ (List.getElem_mem _)
  intro v w p
  simp only [word, show v = u ↔ w = u from ⟨fun q => this w (q ▸ p.symm), fun q => this v (q ▸ p)⟩]

/-- Swapping the first two letters and rotating a word generate all permutations. -/
theorem Commutative.of_rotations (swap : ∀ a b, δ b (δ a f) = δ a (δ b f)) (rotate : ∀ a, δ a f = ρ a f) :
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
  | swap a b u => exact fun w => (turn ..).trans ((congrFun (swap b a) (u ++ w)).trans (turn (a :: b :: u) w))
  | trans _ _ h k => exact fun w => (h w).trans (k w)

/-- Any two derivatives commute on it, and on its derivatives by fewer than `n` letters. -/
def Deep : Nat → Series K → Prop
  | 0, _ => True
  | n + 1, f => (∀ a b, δ b (δ a f) = δ a (δ b f)) ∧ ∀ a, Deep n (δ a f)
theorem Deep.start : Deep 0 f := trivial
theorem Deep.succ (p : ∀ a b, δ b (δ a f) = δ a (δ b f)) (q : ∀ a, Deep n (δ a f)) : Deep (n + 1) f := ⟨p, q⟩
theorem Deep.of_eq (p : f = g) (q : Deep n g) : Deep n f := p ▸ q
theorem Deep.less (p : Deep (n + 1) f) : Deep n f := by
  induction n generalizing f with
  | zero => trivial
  | succ n ih => exact ⟨p.1, fun a => ih (p.2 a)⟩
theorem Commutative.deep (p : Commutative f) : Deep n f := by
  induction n generalizing f with
  | zero => trivial
  | succ n ih => exact ⟨fun a b => Commutative.derived p [a, b] [b, a] (.swap ..), fun a => ih (Commutative.derivative p)⟩
theorem Commutative.of_deep (p : ∀ n, Deep n f) : Commutative f := by
  intro u v q
  induction q generalizing f with
  | nil => rfl
  | cons a _ ih => exact ih (f := δ a f) fun n => (p (n + 1)).2 a
  | swap a b w => exact congrFun ((p 1).1 b a) w
  | trans _ _ q r => exact (q p).trans (r p)
theorem Deep.termwise (op : K → K → K) (p : Deep n f) (q : Deep n g) : Deep n fun w => op (f w) (g w) := by
  induction n generalizing f g with
  | zero => trivial
  | succ n ih =>
    refine ⟨fun a b => funext fun w => ?_, fun a => ih (p.2 a) (q.2 a)⟩
    show op (δ b (δ a f) w) (δ b (δ a g) w) = _
    rw [p.1, q.1]; rfl
theorem Deep.zero : Deep n (0 : Series K) := Commutative.deep fun _ _ _ => rfl
theorem Deep.add (p : Deep n f) (q : Deep n g) : Deep n (f + g) := Deep.termwise (· + ·) p q
theorem Deep.sub (p : Deep n f) (q : Deep n g) : Deep n (f - g) := Deep.termwise (· - ·) p q
theorem Deep.neg (p : Deep n f) : Deep n (-f) := Deep.termwise (fun x _ => -x) p p
theorem Deep.scale (p : Deep n f) : Deep n (c • f) := Deep.termwise (fun x _ => c * x) p p

theorem Deep.geometric {rate : Letter → K} : Deep n (geometric rate) :=
  Commutative.deep fun _ _ p => by induction p <;> simp only [_root_.geometric, *] <;> grind only

theorem Deep.power (keeps : ∀ f g, Deep n f → Deep n g → Deep n (m f g)) : ∀ e, Deep n f → Deep n (power m f e)
  | 0, p | 1, p => p
  | e + 2, p => keeps _ _ (Deep.power keeps (e + 1) p) p

theorem Deep.reciprocals (p : Deep n f) : Deep n (reciprocals f) := Deep.termwise (fun x _ => x⁻¹) p p

/-- The right side of an equation for a derivative. It never looks ahead in the unknowns. -/
structure Side (K : Type) where
  value : (Nat → Series K) → Series K
  causal : ∀ n s t, (∀ j, Near n (s j) (t j)) → Near n (value s) (value t)
def Side.solution (rows : Nat → K × (Letter → Side K)) (i : Nat) : Series K
  | [] => (rows i).1
  | a :: w => ((rows i).2 a).value (fun j v => if _ : v.length ≤ w.length then solution rows j v else 0) w
termination_by w => w.length
theorem Side.solvable (rows : Nat → K × (Letter → Side K)) :
    ∃ s : Nat → Series K, ∀ i, out (s i) = (rows i).1 ∧ ∀ a, δ a (s i) = ((rows i).2 a).value s := by
  refine ⟨solution rows, fun i => ⟨by rw [out, solution], fun a => funext fun w => ?_⟩⟩
  rw [δ, solution]
  exact (Side.causal _ (w.length + 1) _ _ fun _ => ⟨fun _ l => dif_pos (Nat.le_of_lt_succ l)⟩).on w (Nat.lt_succ_self _)
