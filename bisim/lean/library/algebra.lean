/-- A lawful product. Without a unit, `one` is the zero series. -/
structure Algebra (K : Type) [Field K] (unital : Bool) where
  mul : Series K → Series K → Series K
  one : Series K
  bilinear : Bilinear mul
  causal : ∀ {n} f g h, Near n f h → Near n (mul f g) (mul h g)
  comm : ∀ f g, mul f g = mul g f
  assoc : ∀ f g h, mul (mul f g) h = mul f (mul g h)
  unit : bif unital then ∀ f, mul one f = f else one = 0
variable {u : Bool}
/-- The algebra with a new unit adjoined, which makes it a ring in any case. -/
@[ext] structure Algebra.Ring (A : Algebra K u) where (scalar : K) (series : Series K)
namespace Algebra
variable (A : Algebra K u)

def ι (c : K) : A.Ring := ⟨c, 0⟩
def embed (f : Series K) : A.Ring := ⟨0, f⟩
def times (a b : A.Ring) : A.Ring :=
  ⟨a.scalar * b.scalar, a.scalar • b.series + b.scalar • a.series + A.mul a.series b.series⟩

theorem zero_mul (f) : A.mul 0 f = 0 := (A.bilinear.left f).zero
theorem mul_zero (f) : A.mul f 0 = 0 := (A.bilinear.right f).zero

instance : Add A.Ring := ⟨fun a b => ⟨a.scalar + b.scalar, a.series + b.series⟩⟩
instance : Neg A.Ring := ⟨fun a => ⟨-a.scalar, -a.series⟩⟩
instance : Mul A.Ring := ⟨A.times⟩
theorem add_def (a b : A.Ring) : a + b = ⟨a.scalar + b.scalar, a.series + b.series⟩ := rfl
theorem neg_def (a : A.Ring) : -a = ⟨-a.scalar, -a.series⟩ := rfl
theorem mul_def (a b : A.Ring) : a * b = A.times a b := rfl

local macro "by_parts" A:ident : tactic => `(tactic| (
  ext <;> simp only [add_def, neg_def, mul_def, times, ι, embed, zero_mul, mul_zero, assoc,
    Bilinear.add_left (bilinear $A), Bilinear.add_right (bilinear $A), Bilinear.scale_left (bilinear $A),
    Bilinear.scale_right (bilinear $A), add_at, neg_at, sub_at, scale_at, zero_at] <;> grind only))

theorem hom_add (a b) : A.ι (a + b) = A.ι a + A.ι b := by by_parts A
theorem hom_neg (a) : A.ι (-a) = -A.ι a := by by_parts A
theorem times_comm (a b : A.Ring) : a * b = b * a := by have := A.comm a.series b.series; by_parts A

instance : CommRing A.Ring where
  sub a b := a + -b
  natCast := ⟨fun n => A.ι n⟩
  ofNat n := ⟨A.ι (OfNat.ofNat n)⟩
  intCast := ⟨fun k => A.ι k⟩
  nsmul := ⟨fun n a => A.ι n * a⟩
  zsmul := ⟨fun k a => A.ι k * a⟩
  npow := ⟨fun a n => n.rec (A.ι 1) fun _ b => b * a⟩
  add_zero a := by show a + A.ι 0 = a; by_parts A
  add_comm a b := by by_parts A
  add_assoc a b c := by by_parts A
  mul_assoc a b c := by by_parts A
  mul_comm := A.times_comm
  mul_one a := by show a * A.ι 1 = a; by_parts A
  one_mul a := by show A.ι 1 * a = a; by_parts A
  left_distrib a b c := by by_parts A
  right_distrib a b c := by by_parts A
  zero_mul a := by show A.ι 0 * a = A.ι 0; by_parts A
  mul_zero a := by show a * A.ι 0 = A.ι 0; by_parts A
  pow_zero _ := rfl
  pow_succ _ _ := rfl
  ofNat_succ n := (congrArg A.ι (Semiring.ofNat_succ n)).trans (A.hom_add ..)
  ofNat_eq_natCast n := congrArg A.ι (Semiring.ofNat_eq_natCast n)
  neg_add_cancel a := by show -a + a = A.ι 0; by_parts A
  sub_eq_add_neg _ _ := rfl
  neg_zsmul k a := by
    show A.ι (-k : Int) * a = -(A.ι k * a)
    rw [Ring.intCast_neg]; generalize (k : K) = c; by_parts A
  zsmul_natCast_eq_nsmul n a := congrArg (A.ι · * a) (Ring.intCast_natCast n)
  intCast_ofNat n := congrArg A.ι (Ring.intCast_ofNat n)
  intCast_neg k := (congrArg A.ι (Ring.intCast_neg k)).trans (A.hom_neg _)

theorem hom : Hom A.ι := ⟨A.hom_add, fun a b => by by_parts A, rfl⟩
theorem embed_add (f g) : A.embed (f + g) = A.embed f + A.embed g := by by_parts A
theorem embed_neg (f) : A.embed (-f) = -A.embed f := by by_parts A
theorem embed_sub (f g) : A.embed (f - g) = A.embed f + -A.embed g := by by_parts A
theorem embed_mul (f g) : A.embed (A.mul f g) = A.embed f * A.embed g := by by_parts A
theorem embed_scale (c f) : A.embed (c • f) = A.ι c * A.embed f := by by_parts A

/-- It fixes every series. Multiplying by it makes the two units equal. -/
def neutral : A.Ring := bif u then A.embed A.one else 1

theorem neutral_mul (f) : A.neutral * A.embed f = A.embed f := by
  have := A.unit
  cases u <;> simp only [neutral, cond] at *
  · exact Semiring.one_mul _
  · rw [← embed_mul, this]

theorem is_one (x) : Frac.Means A.neutral x (.nat u.toNat) (A.embed A.one) := by
  have := A.unit
  have fixed := A.neutral_mul A.one
  have nat := Frac.is_nat (e := A.neutral) (x := x) u.toNat
  cases u <;> simp only [Frac.Means, neutral, cond, Bool.toNat] at * <;> rw [← nat]
  · rw [this, Semiring.natCast_zero]; rfl
  · rw [show ((Frac.nat 1).bottom : A.Ring) = 1 from Semiring.natCast_one, Semiring.natCast_one]; grind

end Algebra

/-- Without a lawful product, series only add and scale. -/
def Algebra.plain : Algebra K false where
  mul _ _ := 0
  one := 0
  bilinear := by constructor <;> intro _ <;> exact .of fun c _ _ => (mix_zero c).symm
  causal _ _ _ _ := .refl
  comm _ _ := rfl
  assoc _ _ _ := rfl
  unit := rfl

theorem Algebra.halve (A : Algebra K u) {f} (k) :
    power A.mul f (2 * k + 2) = A.mul (power A.mul f (k + 1)) (power A.mul f (k + 1)) := by
  have (j : Nat) : power A.mul f (k + j + 2) = A.mul (power A.mul f (k + 1)) (power A.mul f (j + 1)) := by
    induction j with
    | zero => rfl
    | succ j ih => exact (congrArg (A.mul · f) ih).trans (A.assoc ..)
  rw [← this, Nat.two_mul]

/-- A polynomial in series. -/
inductive Term
  | zero | one | var (i : Nat) | neg (t : Term) | add (t u : Term) | sub (t u : Term)
  | mul (t u : Term) | scale (c : Scalar) (t : Term)
/-- What the variables stand for. -/
structure Env (K : Type) [Field K] (u : Bool) where
  algebra : Algebra K u
  p : Nat → K
  x : Nat → Series K
def Term.series (E : Env K u) : Term → Series K
  | zero => 0
  | one => E.algebra.one
  | var i => E.x i
  | neg t => -t.series E
  | add t u => t.series E + u.series E
  | sub t u => t.series E - u.series E
  | mul t u => E.algebra.mul (t.series E) (u.series E)
  | scale c t => c.value E.p • t.series E
def Term.frac (unital : Bool) (t : Term) : Frac :=
  t.rec (.nat 0) (.nat unital.toNat) (fun i => .var (2 * i)) (fun _ t => t.neg) (fun _ _ t u => t.add u)
    (fun _ _ t u => t.add u.neg) (fun _ _ t u => t.mul u) fun c _ t => c.frac.mul t
variable {E : Env K u} {s t r : Term}
theorem Term.same (t s : Term) (ok : ((t.sub s).frac u).vanishes = true) :
    t.series E = s.series E := by
  let A := E.algebra
  let x (i : Nat) := if i % 2 = 0 then A.embed (E.x (i / 2)) else A.ι (E.p (i / 2))
  have odd (i : Nat) : x (2 * i + 1) = A.ι (E.p i) := (if_neg (by omega)).trans (by congr 2; omega)
  have even (i : Nat) : x (2 * i) = A.embed (E.x i) := (if_pos (by omega)).trans (by congr 2; omega)
  have (t : Term) : Frac.Means A.neutral x (t.frac u) (A.embed (t.series E)) := by
    induction t with
    | zero => have := Frac.is_nat (e := A.neutral) (x := x) 0; rwa [Semiring.natCast_zero] at this
    | one => exact A.is_one x
    | var i => rw [Term.series, ← even]; exact Frac.is_var _
    | neg _ t => rw [Term.series, A.embed_neg]; exact t.neg
    | add _ _ t u => rw [Term.series, A.embed_add]; exact t.add u
    | sub _ _ t u => rw [Term.series, A.embed_sub]; exact t.add u.neg
    | mul _ _ t u => rw [Term.series, A.embed_mul]; exact t.mul u
    | scale c _ t => rw [Term.series, A.embed_scale]; exact (c.is_frac A.hom _ odd).mul t
  have := (A.neutral_mul _).symm.trans ((this (t.sub s)).zero A.hom ok)
  funext w
  have : t.series E w - s.series E w = 0 := congrArg (·.series w) this
  grind
