/-! Polynomials in series: their outputs and derivatives are computed, and so are their identities. -/

/-- A lawful product. Without a unit, `one` is the zero series. -/
structure Algebra (K : Type) [Field K] where
  mul : Series K → Series K → Series K
  one : Series K
  unital : Bool
  bilinear : Bilinear mul
  causal : Causal mul
  comm : ∀ f g, mul f g = mul g f
  assoc : ∀ f g h, mul (mul f g) h = mul f (mul g h)
  output : ∀ f g, mul f g [] = f [] * g []
  unit : bif unital then one [] = 1 ∧ ∀ f, mul one f = f else one = 0

/-- The algebra with a new unit adjoined, which makes it a ring in any case. -/
@[ext] structure Algebra.Ring (A : Algebra K) where (scalar : K) (series : Series K)

namespace Algebra
variable (A : Algebra K)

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

local macro "by_parts" A:term : tactic => `(tactic| (
  ext <;> simp only [add_def, neg_def, mul_def, times, ι, embed, zero_mul, mul_zero, assoc, ($A).bilinear.add_left,
    ($A).bilinear.add_right, ($A).bilinear.scale_left, ($A).bilinear.scale_right, add_at, neg_at, sub_at, scale_at,
    zero_at] <;> grind only))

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
def neutral : A.Ring := bif A.unital then A.embed A.one else 1

theorem neutral_mul (f) : A.neutral * A.embed f = A.embed f := by
  have := A.unit
  cases h : A.unital <;> simp only [neutral, h, cond] at *
  · exact Semiring.one_mul _
  · rw [← embed_mul, this.2]

theorem is_one (x) : Frac.Is A.neutral x (.nat A.unital.toNat) (A.embed A.one) := by
  have := A.unit
  have fixed := A.neutral_mul A.one
  have nat := Frac.is_nat (e := A.neutral) (x := x) A.unital.toNat
  cases h : A.unital <;> simp only [Frac.Is, neutral, h, cond, Bool.toNat] at * <;> rw [← nat]
  · rw [this, Semiring.natCast_zero]; rfl
  · rw [show ((Frac.nat 1).bottom : A.Ring) = 1 from Semiring.natCast_one, Semiring.natCast_one]; grind

end Algebra

inductive Term
  | zero | one | var (i : Nat) | neg (t : Term) | add (t u : Term) | sub (t u : Term)
  | mul (t u : Term) | scale (c : Scalar) (t : Term)

def Term.pow (t : Term) (n : Nat) : Term := (n - 1).rec t fun _ u => u.mul t

/-- What the variables stand for. -/
structure Env (K : Type) [Field K] where
  algebra : Algebra K
  scalars : List K
  series : List (Series K)

def Env.p (E : Env K) (i : Nat) : K := E.scalars.getD i 0
def Env.x (E : Env K) (i : Nat) : Series K := E.series.getD i 0

def Term.series (E : Env K) : Term → Series K
  | zero => 0
  | one => E.algebra.one
  | var i => E.x i
  | neg t => -t.series E
  | add t u => t.series E + u.series E
  | sub t u => t.series E - u.series E
  | mul t u => E.algebra.mul (t.series E) (u.series E)
  | scale c t => c.value E.p • t.series E

def Term.frac (t : Term) : Frac :=
  t.rec (.nat 0) (.nat unital.toNat) (fun i => .var (2 * i)) (fun _ t => t.neg) (fun _ _ t u => t.add u)
    (fun _ _ t u => t.add u.neg) (fun _ _ t u => t.mul u) fun c _ t => c.frac.mul t

/-- The right side of a product rule, from the factors, their derivatives, and their outputs. -/
structure Rule where
  rate : Letter → Scalar
  product : Letter → Term → Term → (Letter → Term) → (Letter → Term) → Scalar → Scalar → Term

structure Obeys (E : Env K) (rule : Rule) (Δ : Letter → Series K → Series K) : Prop where
  linear : ∀ a, Linear (Δ a)
  one : ∀ a, Δ a E.algebra.one = (rule.rate a).value E.p • E.algebra.one
  mul : ∀ a (t u : Term) (dt du : Letter → Term) (ot ou : Scalar),
    (∀ b, (dt b).series E = Δ b (t.series E)) → (∀ b, (du b).series E = Δ b (u.series E)) →
    ot.value E.p = t.series E [] → ou.value E.p = u.series E [] →
    Δ a (E.algebra.mul (t.series E) (u.series E)) = (rule.product a t u dt du ot ou).series E

theorem Obeys.right_one {E : Env K} {rule} (O : Obeys E rule δ) (a) :
    ρ a E.algebra.one = (rule.rate a).value E.p • E.algebra.one := by
  have step (b w) : E.algebra.one (b :: w) = _ * E.algebra.one w := congrFun (O.one b) w
  funext w
  induction w <;> simp only [ρ_at, scale_at, List.nil_append, List.cons_append, step] at * <;> grind only

/-- What is known of variables: a value, an output, or all derivatives. -/
structure Is (E : Env K) (fact : Nat × Term) : Prop where
  eq : E.x fact.1 = fact.2.series E
structure Equals (E : Env K) (fact : Nat × Scalar) : Prop where
  eq : E.p fact.1 = fact.2.value E.p
structure Output (E : Env K) (fact : Nat × Scalar) : Prop where
  eq : E.x fact.1 [] = fact.2.value E.p
structure Next (E : Env K) (Δ : Letter → Series K → Series K) (fact : Nat × (Letter → Term)) : Prop where
  eq : ∀ a, Δ a (E.x fact.1) = (fact.2 a).series E

def find {α : Type} (facts : List (Nat × α)) (i : Nat) : Option α :=
  facts.rec none fun fact _ rest => (fact.1.beq i).rec rest (some fact.2)

theorem All.find {α} {P : Nat × α → Prop} {l i a} (h : All P l) (found : find l i = some a) : P (i, a) := by
  induction h with
  | nil => cases found
  | @cons fact l head _ ih =>
    change (fact.1.beq i).rec (Proof.find l i) (some fact.2) = some a at found
    cases k : fact.1.beq i <;> rw [k] at found
    · exact ih found
    · cases found; cases Nat.eq_of_beq_eq_true k; exact head

def Scalar.subst (ps : List (Nat × Scalar)) (c : Scalar) : Scalar :=
  c.rec num (fun i => (find ps i).getD (var i)) (fun _ => neg) (fun _ _ => add) (fun _ _ => sub)
    (fun _ _ => mul) (fun _ n a => pow a n) fun _ n a => div a n

def Term.subst (xs : List (Nat × Term)) (ps : List (Nat × Scalar)) (t : Term) : Term :=
  t.rec zero one (fun i => (find xs i).getD (var i)) (fun _ => neg) (fun _ _ => add) (fun _ _ => sub)
    (fun _ _ => mul) fun c _ => scale (c.subst ps)

def Term.within {α} (facts : List (Nat × α)) (t : Term) : Bool :=
  t.rec true true (fun i => (find facts i).isSome) (fun _ t => t) (fun _ _ => and) (fun _ _ => and)
    (fun _ _ => and) fun _ _ t => t

def Term.output (os : List (Nat × Scalar)) (t : Term) : Scalar :=
  t.rec (.num 0) (.num unital.toNat) (fun i => (find os i).getD (.num 0)) (fun _ => .neg) (fun _ _ => .add)
    (fun _ _ => .sub) (fun _ _ => .mul) fun c _ => .mul c

def Term.derivative (rule : Rule) (os : List (Nat × Scalar)) (ds : List (Nat × (Letter → Term)))
    (t : Term) : Letter → Term :=
  t.rec (fun _ => zero) (fun a => scale (rule.rate a) one) (fun i => (find ds i).getD fun _ => zero)
    (fun _ t a => neg (t a)) (fun _ _ t u a => add (t a) (u a)) (fun _ _ t u a => sub (t a) (u a))
    (fun t u dt du a => rule.product a t u dt du (t.output os) (u.output os)) fun c _ t a => scale c (t a)

section
variable [IsCharP K characteristic] {E : Env K} {rule : Rule} {Δ : Letter → Series K → Series K}
  {xs : List (Nat × Term)} {ps os : List (Nat × Scalar)} {ds : List (Nat × (Letter → Term))}

/-- The algebra is the one that the computations assume. -/
structure Fits (E : Env K) (rule : Rule) : Prop where
  unit : E.algebra.unital = unital
  obeys : Obeys E rule δ

theorem Fits.same (F : Fits E rule) (t u : Term) (ok : (t.sub u).frac.vanishes = true) :
    t.series E = u.series E := by
  let A := E.algebra
  let x (i : Nat) := if i % 2 = 0 then A.embed (E.x (i / 2)) else A.ι (E.p (i / 2))
  have odd (i : Nat) : x (2 * i + 1) = A.ι (E.p i) := (if_neg (by omega)).trans (by congr 2; omega)
  have even (i : Nat) : x (2 * i) = A.embed (E.x i) := (if_pos (by omega)).trans (by congr 2; omega)
  have (t : Term) : Frac.Is A.neutral x t.frac (A.embed (t.series E)) := by
    induction t with
    | zero => have := Frac.is_nat (e := A.neutral) (x := x) 0; rwa [Semiring.natCast_zero] at this
    | one => have := A.is_one x; rwa [F.unit] at this
    | var i => rw [Term.series, ← even]; exact Frac.is_var _
    | neg _ t => rw [Term.series, A.embed_neg]; exact t.neg
    | add _ _ t u => rw [Term.series, A.embed_add]; exact t.add u
    | sub _ _ t u => rw [Term.series, A.embed_sub]; exact t.add u.neg
    | mul _ _ t u => rw [Term.series, A.embed_mul]; exact t.mul u
    | scale c _ t => rw [Term.series, A.embed_scale]; exact (c.is_frac A.hom _ odd).mul t
  have := (A.neutral_mul _).symm.trans ((this (t.sub u)).zero A.hom ok)
  funext w
  have : t.series E w - u.series E w = 0 := congrArg (·.series w) this
  grind

theorem Scalar.subst_value (h : All (Equals E) ps) (c : Scalar) : (c.subst ps).value E.p = c.value E.p := by
  induction c with
  | var i =>
    show ((find ps i).getD (var i)).value E.p = _
    cases k : find ps i
    · rfl
    · exact (h.find k).eq.symm
  | _ => simp_all only [subst, value]

theorem Term.subst_series (h : All (Is E) xs) (k : All (Equals E) ps) (t : Term) :
    (t.subst xs ps).series E = t.series E := by
  induction t with
  | var i =>
    show ((find xs i).getD (var i)).series E = _
    cases k : find xs i
    · rfl
    · exact (h.find k).eq.symm
  | _ => simp_all only [subst, series, Scalar.subst_value k]

theorem Fits.output_value (F : Fits E rule) (h : All (Output E) os) (t : Term) (k : t.within os = true) :
    (t.output os).value E.p = t.series E [] := by
  induction t with
  | one =>
    have := E.algebra.unit
    show OfNat.ofNat unital.toNat = E.algebra.one []
    rw [← F.unit]
    cases h : E.algebra.unital <;> simp only [h, cond] at this
    · rw [this]; rfl
    · exact this.1.symm
  | var i =>
    have ⟨c, k⟩ := Option.isSome_iff_exists.1 k
    simp only [Term.output, k]; exact (h.find k).eq.symm
  | _ => simp_all only [Term.within, Term.output, Term.series, Scalar.value, Bool.and_eq_true, zero_at, neg_at,
      add_at, sub_at, scale_at, E.algebra.output, forall_const]

theorem Fits.derivative_series (F : Fits E rule) (O : Obeys E rule Δ) (ho : All (Output E) os)
    (hd : All (Next E Δ) ds) (t : Term) (k : t.within os = true) (l : t.within ds = true) (a) :
    (t.derivative rule os ds a).series E = Δ a (t.series E) := by
  induction t generalizing a with
  | one => exact (O.one a).symm
  | var i =>
    have ⟨c, l⟩ := Option.isSome_iff_exists.1 l
    simp only [Term.derivative, l]; exact ((hd.find l).eq a).symm
  | mul t u dt du =>
    have k := Bool.and_eq_true_iff.1 k
    have l := Bool.and_eq_true_iff.1 l
    exact (O.mul a t u _ _ _ _ (dt k.1 l.1) (du k.2 l.2) (F.output_value ho t k.1) (F.output_value ho u k.2)).symm
  | _ =>
    have L := O.linear a
    simp_all only [Term.within, Term.derivative, Term.series, Bool.and_eq_true, L.zero, L.neg, L.add, L.sub,
      L.scale, forall_const]

/-! The steps that a proof is made of. Each `ok` is a computation. -/

theorem reduce_scalar (h : All (Equals E) ps) (c d : Scalar) (ok : ((c.subst ps).sub d).frac.vanishes = true) :
    c.value E.p = d.value E.p := (c.subst_value h).symm.trans (Scalar.same _ _ _ ok)

theorem Fits.reduce (F : Fits E rule) (h : All (Is E) xs) (k : All (Equals E) ps) (t u : Term)
    (ok : ((t.subst xs ps).sub u).frac.vanishes = true) : t.series E = u.series E :=
  (t.subst_series h k).symm.trans (F.same _ _ ok)

theorem Fits.output (F : Fits E rule) (h : All (Output E) os) (t : Term) (c : Scalar)
    (ok : (t.within os && ((t.output os).sub c).frac.vanishes) = true) : t.series E [] = c.value E.p :=
  have ⟨k, ok⟩ := Bool.and_eq_true_iff.1 ok
  (F.output_value h t k).symm.trans (Scalar.same _ _ _ ok)

theorem Fits.derivative (F : Fits E rule) (O : Obeys E rule Δ) (ho : All (Output E) os)
    (hd : All (Next E Δ) ds) (a) (t u : Term)
    (ok : (t.within os && t.within ds && ((t.derivative rule os ds a).sub u).frac.vanishes) = true) :
    Δ a (t.series E) = u.series E := by
  simp only [Bool.and_eq_true] at ok
  exact (F.derivative_series O ho hd t ok.1.1 ok.1.2 a).symm.trans (F.same _ _ ok.2)

def Term.combination (parts : List (Scalar × Term)) : Term :=
  parts.foldr (fun part rest => add (scale part.1 part.2) rest) zero

theorem Linear.expand {F} (h : Linear F) (E : Env K) (parts) : F ((Term.combination parts).series E) =
    parts.foldr (fun part rest => part.1.value E.p • F (part.2.series E) + rest) 0 := by
  induction parts with
  | nil => exact h.zero
  | cons part _ ih => rw [List.foldr, ← ih, ← h.scale, ← h.add]; rfl

/-- The terms that vanish on the words with fewer than `n` letters form an ideal. -/
structure Vanishes (E : Env K) (n : Nat) (t : Term) : Prop where
  small : Small n (t.series E)

namespace Vanishes
variable {n : Nat} {t u : Term}

theorem start : Vanishes E 0 t := ⟨nofun⟩
theorem nil : Vanishes E n .zero := ⟨fun _ _ => rfl⟩
theorem scale (c) (h : Vanishes E n t) : Vanishes E n (.scale c t) :=
  ⟨fun w l => by simp only [Term.series, scale_at, h.small w l]; grind⟩
theorem mul (u) (h : Vanishes E n t) : Vanishes E n (.mul u t) := ⟨(E.algebra.causal.small _ h.small).2⟩
theorem add (h : Vanishes E n t) (k : Vanishes E n u) : Vanishes E n (.add t u) :=
  ⟨fun w l => by simp only [Term.series, add_at, h.small w l, k.small w l]; grind⟩
theorem null {c : Scalar} (h : c.value E.p = 0) (t) : Vanishes E n (.scale c t) :=
  ⟨fun w _ => by simp only [Term.series, scale_at, h]; grind⟩
theorem of_eq (t u : Term) (h : t.series E = u.series E) (n) : Vanishes E n (.sub t u) :=
  ⟨fun w _ => by simp only [Term.series, sub_at, h]; grind⟩
theorem eq (t u : Term) (h : ∀ n, Vanishes E n (.sub t u)) : t.series E = u.series E := by
  funext w; have : t.series E w - u.series E w = 0 := (h _).small w (Nat.lt_succ_self _); grind

theorem sub_zero (h : Vanishes E n t) : Vanishes E n (.sub t .zero) :=
  ⟨fun w l => by simp only [Term.series, sub_at, zero_at, h.small w l]; grind⟩
theorem near (t u : Term) (h : Vanishes E n (.sub t u)) : Near n (t.series E) (u.series E) := Near.iff.2 h.small
theorem of_near (t u : Term) (h : Near n (t.series E) (u.series E)) : Vanishes E n (.sub t u) := ⟨Near.iff.1 h⟩

theorem reduce (F : Fits E rule) (hx : All (Is E) xs) (hp : All (Equals E) ps) (t : Term) (h : Vanishes E n u)
    (ok : ((t.subst xs ps).sub u).frac.vanishes = true) : Vanishes E n t := ⟨F.reduce hx hp t u ok ▸ h.small⟩

theorem normal (F : Fits E rule) (hx : All (Is E) xs) (hp : All (Equals E) ps) (h : Vanishes E n t) (u : Term)
    (ok : ((t.subst xs ps).sub u).frac.vanishes = true) : Vanishes E n u := ⟨F.reduce hx hp t u ok ▸ h.small⟩

theorem derivative (F : Fits E rule) (ho : All (Output E) os) (hd : All (Next E δ) ds) (a) (t : Term)
    (h : Vanishes E n u)
    (ok : (t.within os && t.within ds && ((t.derivative rule os ds a).sub u).frac.vanishes) = true) :
    Small n (δ a (t.series E)) := F.derivative F.obeys ho hd a t u ok ▸ h.small

theorem succ (t : Term) (output : t.series E [] = 0) (next : ∀ a, Small n (δ a (t.series E))) :
    Vanishes E (n + 1) t := ⟨.succ output next⟩

end Vanishes
end
