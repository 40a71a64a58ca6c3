/-- `horner i p q` is `p + xᵢ * q`, with the least variable outermost. The kernel runs recursors fastest. -/
inductive Poly | const (k : Int) | horner (i : Nat) (p q : Poly)
namespace Poly

def node (i : Nat) (p q : Poly) : Poly :=
  q.rec (fun k => (k.beq' 0).rec (horner i p (const k)) p) fun j r s _ _ => horner i p (horner j r s)

def add (p : Poly) : Poly → Poly :=
  p.rec (fun a r => r.rec (fun b => const (a.add b)) fun j _ s rest _ => horner j rest s)
    fun i p q addP addQ r => r.rec (fun b => horner i (addP (const b)) q) fun j r s rest _ =>
      (i.beq j).rec ((i.ble j).rec (horner j rest s) (horner i (addP (horner j r s)) q))
        (node i (addP r) (addQ s))

def scale (k : Int) (p : Poly) : Poly :=
  (k.beq' 0).rec
    ((k.beq' 1).rec (p.rec (fun a => const (k.mul a)) fun i _ _ p q => horner i p q) p) (const 0)

def shift (i : Nat) (p : Poly) : Poly :=
  p.rec (fun a => node i (const 0) (const a)) fun j r s r' s' =>
    (i.ble j).rec (horner j r' s') (horner i (const 0) (horner j r s))

def mul (p r : Poly) : Poly := p.rec (fun a => scale a r) fun i _ _ p q => add p (shift i q)

def vanishes (char : Nat) (p : Poly) : Bool :=
  p.rec (fun a => (a.natAbs % char).beq 0) fun _ _ _ p q => p && q

variable {R : Type} [CommRing R] (x : Nat → R)

def eval : Poly → R
  | const k => k
  | horner i p q => eval p + x i * eval q

theorem eval_node (i p q) : eval x (node i p q) = eval x p + x i * eval x q := by
  cases q with
  | horner => rfl
  | const k => cases h : k.beq' 0 <;> simp only [node, h, eval]; simp_all [Ring.intCast_zero]; grind

theorem eval_add (p r) : eval x (add p r) = eval x p + eval x r := by
  induction p generalizing r with
  | const a =>
    induction r with
    | const b => exact Ring.intCast_add a b
    | horner j r s ih => show eval x (add (const a) r) + _ = _; grind [eval]
  | horner i p q hp hq =>
    induction r with
    | const b => show eval x (add p (const b)) + _ = _; grind [eval]
    | horner j r s ih =>
      show eval x ((i.beq j).rec ((i.ble j).rec (horner j (add (horner i p q) r) s)
        (horner i (add p (horner j r s)) q)) (node i (add p r) (add q s))) = _
      cases h : i.beq j
      · cases i.ble j <;> simp only [eval, hp, ih] <;> grind
      · simp only [eval, eval_node, hp, hq, Nat.eq_of_beq_eq_true h]; grind

theorem eval_scale (k p) : eval x (scale k p) = k * eval x p := by
  unfold scale
  cases h : k.beq' 0
  · cases h : k.beq' 1
    · induction p with
      | const a => exact Ring.intCast_mul k a
      | horner i p q hp hq => simp only [eval] at *; rw [hp, hq]; grind
    · simp_all [Ring.intCast_one, Semiring.one_mul]
  · simp_all [eval, Ring.intCast_zero, Semiring.zero_mul]

theorem eval_shift (i p) : eval x (shift i p) = x i * eval x p := by
  induction p with
  | const a => show eval x (node i (const 0) (const a)) = _; simp only [eval_node, eval, Ring.intCast_zero]; grind
  | horner j r s hr hs =>
    show eval x ((i.ble j).rec (horner j (shift i r) (shift i s)) (horner i (const 0) (horner j r s))) = _
    cases i.ble j <;> simp only [eval, hr, hs, Ring.intCast_zero] <;> grind

theorem eval_mul (p r) : eval x (mul p r) = eval x p * eval x r := by
  induction p with
  | const a => exact eval_scale x a r
  | horner i p q hp hq =>
    show eval x (add (mul p r) (shift i (mul q r))) = _
    simp only [eval_add, eval_shift, hp, hq, eval]; grind

theorem eval_vanishes {char p} (zero : ∀ n : Nat, n % char = 0 → (n : R) = 0)
    (h : vanishes char p = true) : eval x p = 0 := by
  induction p with
  | const a =>
    have := zero _ (Nat.eq_of_beq_eq_true h)
    rcases Int.natAbs_eq a with e | e <;> rw [eval, e] <;>
      simp only [Ring.intCast_neg, Ring.intCast_natCast, this] <;> grind
  | horner i p q hp hq =>
    have ⟨a, b⟩ := Bool.and_eq_true_iff.1 h
    rw [eval, hp a, hq b]; grind

end Poly

/-- A polynomial over a denominator. With the denominator 0 it says nothing. -/
structure Frac where (top : Poly) (bottom : Nat)
namespace Frac

def nat (n : Nat) : Frac := ⟨.const n, 1⟩
def var (i : Nat) : Frac := ⟨.horner i (.const 0) (.const 1), 1⟩
def neg (a : Frac) : Frac := a.rec fun p m => ⟨p.scale (-1), m⟩
def mul (a b : Frac) : Frac := a.rec fun p m => b.rec fun q n => ⟨p.mul q, m.mul n⟩
def add (a b : Frac) : Frac := a.rec fun p m => b.rec fun q n =>
  ⟨(p.scale (.ofNat (n.div (m.gcd n)))).add (q.scale (.ofNat (m.div (m.gcd n)))), m.mul (n.div (m.gcd n))⟩
def pow (a : Frac) (n : Nat) : Frac := n.rec (nat 1) fun _ b => mul a b
def vanishes (a : Frac) : Bool := !(a.bottom % characteristic).beq 0 && a.top.vanishes characteristic

variable {R : Type} [CommRing R] {e r s : R} {x : Nat → R} {a b : Frac}

/-- The fraction has the value `r` at `x`, once both are multiplied by `e`. -/
def Means (e : R) (x : Nat → R) (a : Frac) (r : R) : Prop := e * (a.bottom * r) = e * a.top.eval x

theorem is_nat (n : Nat) : Means e x (nat n) n := by
  simp only [Means, nat, Poly.eval, Ring.intCast_natCast, Semiring.natCast_one]; grind
theorem is_var (i) : Means e x (var i) (x i) := by
  simp only [Means, var, Poly.eval, Ring.intCast_zero, Ring.intCast_one, Semiring.natCast_one]; grind
theorem Means.neg (h : Means e x a r) : Means e x a.neg (-r) := by
  cases a; simp only [Means, Frac.neg, Poly.eval_scale, Ring.intCast_neg_one] at *; grind
theorem Means.mul (h : Means e x a r) (k : Means e x b s) : Means e x (a.mul b) (r * s) := by
  cases a; cases b; simp only [Means, Frac.mul, Poly.eval_mul, Nat.mul_eq, Semiring.natCast_mul] at *; grind
theorem Means.add (h : Means e x a r) (k : Means e x b s) : Means e x (a.add b) (r + s) := by
  obtain ⟨p, m⟩ := a; obtain ⟨q, n⟩ := b
  have : m * n.div (m.gcd n) = n * m.div (m.gcd n) := by
    show m * (n / _) = n * (m / _)
    rw [← Nat.mul_div_assoc _ (Nat.gcd_dvd_right m n), ← Nat.mul_div_assoc _ (Nat.gcd_dvd_left m n), Nat.mul_comm]
  have := congrArg (Nat.cast (R := R)) this
  simp only [Means, Frac.add, Poly.eval_add, Poly.eval_scale, Nat.mul_eq, Semiring.natCast_mul,
    Int.ofNat_eq_natCast, Ring.intCast_natCast] at *
  generalize (n.div (m.gcd n) : R) = u, (m.div (m.gcd n) : R) = v, (m : R) = m', (n : R) = n' at *
  grind
theorem Means.pow (h : Means e x a r) (n) : Means e x (a.pow n) (r ^ n) := by
  induction n with
  | zero => rw [Semiring.pow_zero, ← Semiring.natCast_one]; exact is_nat 1
  | succ n ih => rw [Semiring.pow_succ, CommSemiring.mul_comm]; exact h.mul ih

end Frac

/-- A map of the field into a ring that keeps sums, products and 1. -/
structure Hom {R : Type} [CommRing R] (ι : K → R) : Prop where
  add : ∀ a b, ι (a + b) = ι a + ι b
  mul : ∀ a b, ι (a * b) = ι a * ι b
  one : ι 1 = 1
section
variable {R : Type} [CommRing R] {ι : K → R}

theorem Hom.zero (h : Hom ι) : ι 0 = 0 := by have := h.add 0 0; rw [Semiring.add_zero] at this; grind
theorem Hom.neg (h : Hom ι) (a) : ι (-a) = -ι a := by
  have := h.add (-a) a; rw [Ring.neg_add_cancel, h.zero] at this; grind
theorem Hom.nat (h : Hom ι) (n : Nat) : ι n = n := by
  induction n <;> simp only [Semiring.natCast_zero, Semiring.natCast_succ, h.zero, h.add, h.one, *]
theorem Hom.pow (h : Hom ι) (a) (n : Nat) : ι (a ^ n) = ι a ^ n := by
  induction n <;> simp only [Semiring.pow_zero, Semiring.pow_succ, h.mul, h.one, *]

theorem cast_eq_zero (n : Nat) : (n : K) = 0 ↔ n % characteristic = 0 := IsCharP.natCast_eq_zero_iff _ n

theorem Hom.inverse (h : Hom ι) {n : Nat} (k : n % characteristic ≠ 0) : n * ι (n : K)⁻¹ = 1 := by
  rw [← h.nat, ← h.mul, Field.mul_inv_cancel (mt (cast_eq_zero n).1 k), h.one]

theorem Frac.Means.zero (h : Hom ι) {e r : R} {x a} (k : Frac.Means e x a r) (ok : a.vanishes = true) : e * r = 0 := by
  have ⟨bottom, top⟩ := Bool.and_eq_true_iff.1 ok
  have := h.inverse (Nat.ne_of_beq_eq_false (by simpa using bottom))
  rw [Frac.Means, Poly.eval_vanishes x (fun n z => by rw [← h.nat, (cast_eq_zero n).2 z, h.zero]) top] at k
  generalize (a.bottom : R) = b, ι (a.bottom : K)⁻¹ = c at *
  grind

/-- An expression whose value is in the field. -/
inductive Scalar
  | num (n : Nat) | var (i : Nat) | neg (a : Scalar) | add (a b : Scalar) | sub (a b : Scalar)
  | mul (a b : Scalar) | pow (a : Scalar) (n : Nat) | div (a : Scalar) (n : Nat)

def Scalar.value (p : Nat → K) : Scalar → K
  | num n => OfNat.ofNat n
  | var i => p i
  | neg a => -a.value p
  | add a b => a.value p + b.value p
  | sub a b => a.value p - b.value p
  | mul a b => a.value p * b.value p
  | pow a n => a.value p ^ n
  | div a n => a.value p / OfNat.ofNat n

/-- Its variables take the odd numbers, and leave the even ones to series. -/
def Scalar.frac (a : Scalar) : Frac :=
  a.rec .nat (fun i => .var (2 * i + 1)) (fun _ a => a.neg) (fun _ _ a b => a.add b)
    (fun _ _ a b => a.add b.neg) (fun _ _ a b => a.mul b) (fun _ n a => a.pow n)
    fun _ n a => a.mul (bif (n % characteristic).beq 0 then ⟨.const 0, 0⟩ else ⟨.const 1, n⟩)

theorem Scalar.is_frac (h : Hom ι) (e : R) {x p} (hx : ∀ i, x (2 * i + 1) = ι (p i)) (a : Scalar) :
    Frac.Means e x a.frac (ι (a.value p)) := by
  induction a <;>
    simp only [value, Ring.sub_eq_add_neg, Field.div_eq_mul_inv, h.add, h.mul, h.neg, h.pow, ← hx]
  case num n => rw [Semiring.ofNat_eq_natCast, h.nat]; exact Frac.is_nat n
  case var i => exact Frac.is_var _
  case neg a => exact a.neg
  case add a b => exact a.add b
  case sub a b => exact a.add b.neg
  case mul a b => exact a.mul b
  case pow n a => exact a.pow n
  case div n a =>
    refine a.mul ?_
    cases k : (n % characteristic).beq 0 <;> simp only [Frac.Means, cond, Poly.eval]
    · rw [Semiring.ofNat_eq_natCast, h.inverse (Nat.ne_of_beq_eq_false k), Ring.intCast_one]
    · rw [Semiring.natCast_zero, Ring.intCast_zero, Semiring.zero_mul]

theorem Scalar.same (p : Nat → K) (a b : Scalar) (ok : (a.sub b).frac.vanishes = true) :
    a.value p = b.value p := by
  have h : Hom (K := K) id := ⟨fun _ _ => rfl, fun _ _ => rfl, rfl⟩
  have := (is_frac h 1 (x := fun i => p (i / 2)) (p := p) (fun i => congrArg p (by omega)) (a.sub b)).zero h ok
  simp only [value, id] at this; grind

end
