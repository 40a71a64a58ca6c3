/-- A number has this value, and a value is 0. Each `ok` below is a computation. -/
structure Has (P : Nat → K) (c : K) (e : Scalar) : Prop where
  eq : c = e.value P
structure Nil (P : Nat → K) (e : Scalar) : Prop where
  eq : e.value P = 0
section
variable {P : Nat → K} {c d : K} {a b z : Scalar}
theorem Has.step (p : c = d) (h : Has P d a) : Has P c a := p ▸ h
theorem Has.neg (h : Has P c a) : Has P (-c) a.neg := ⟨h.eq ▸ rfl⟩
theorem Has.add (h : Has P c a) (k : Has P d b) : Has P (c + d) (a.add b) := ⟨h.eq ▸ k.eq ▸ rfl⟩
theorem Has.sub (h : Has P c a) (k : Has P d b) : Has P (c - d) (a.sub b) := ⟨h.eq ▸ k.eq ▸ rfl⟩
theorem Has.mul (h : Has P c a) (k : Has P d b) : Has P (c * d) (a.mul b) := ⟨h.eq ▸ k.eq ▸ rfl⟩
theorem Has.pow (n : Nat) (h : Has P c a) : Has P (c ^ n) (a.pow n) := ⟨h.eq ▸ rfl⟩
theorem Has.absorb (h : Has P c (.num 0)) : Has P (c * d) (.num 0) :=
  ⟨(congrArg (· * d) h.eq).trans (Semiring.zero_mul d)⟩
theorem Nil.zero : Nil P (.num 0) := ⟨rfl⟩
theorem Nil.add (h : Nil P a) (k : Nil P b) : Nil P (a.add b) :=
  ⟨by rw [Scalar.value, h.eq, k.eq, Semiring.add_zero]⟩
theorem Nil.mul (b) (h : Nil P a) : Nil P (.mul b a) := ⟨by rw [Scalar.value, h.eq, Semiring.mul_zero]⟩
theorem Nil.of (p : c = d) (h : Has P c a) (k : Has P d b) : Nil P (a.sub b) :=
  ⟨by rw [Scalar.value, ← h.eq, ← k.eq, p, AddCommGroup.sub_self]⟩
theorem Has.equal (h : Has P c a) (k : Has P d b) (zero : Nil P z) (ok : (a.sub (b.add z)).frac.vanishes = true) :
    c = d := by rw [h.eq, k.eq, Scalar.same P _ _ ok, Scalar.value, zero.eq, Semiring.add_zero]
theorem Has.norm (b) (h : Has P c a) (zero : Nil P z) (ok : (a.sub (b.add z)).frac.vanishes = true) : Has P c b :=
  ⟨h.equal ⟨rfl⟩ zero ok⟩
theorem Nil.norm (b : Scalar) (zero : Nil P z) (ok : (b.sub ((Scalar.num 0).add z)).frac.vanishes = true) : Nil P b :=
  ⟨Has.equal (b := .num 0) ⟨rfl⟩ ⟨rfl⟩ zero ok⟩
theorem Has.inv (b) (h : Has P c a) (zero : Nil P z) (ok : ((a.mul b).sub ((Scalar.num 1).add z)).frac.vanishes = true) :
    Has P c⁻¹ b :=
  ⟨(Field.eq_inv_of_mul_eq_one ((CommSemiring.mul_comm ..).trans ((h.mul ⟨rfl⟩).equal ⟨rfl⟩ zero ok))).symm⟩
theorem Has.nonzero (h : Has P c a) (k : a.value P ≠ 0) : c ≠ 0 := h.eq ▸ k
theorem Nil.inverse (p : b.value P ≠ 0) (h : Has P (b.value P)⁻¹ a) : Nil P ((a.mul b).sub (.num 1)) :=
  .of (Field.inv_mul_cancel p) (h.mul ⟨rfl⟩) ⟨rfl⟩
end

/-- On the words with fewer than `n` letters, a series has this value, and a value is 0. -/
structure Is (E : Env K u) (n : Nat) (f : Series K) (t : Term) : Prop where
  near : Near n f (t.series E)
structure Null (E : Env K u) (n : Nat) (t : Term) : Prop where
  near : Near n (t.series E) 0
theorem Is.eq (p : ∀ n, Is E n f t) : f = t.series E := Near.eq fun n => (p n).near
theorem Is.step (p : f = g) (q : Is E n g t) : Is E n f t := p ▸ q
theorem Is.after (p : Near n f g) (q : Is E n g t) : Is E n f t := ⟨p.trans q.near⟩
theorem Is.self : Is E n (t.series E) t := ⟨.refl⟩
theorem Is.zero : Is E n 0 .zero := ⟨.refl⟩
theorem Is.neg (p : Is E n f s) : Is E n (-f) s.neg := ⟨p.near.neg⟩
theorem Is.add (p : Is E n f s) (q : Is E n g t) : Is E n (f + g) (s.add t) := ⟨p.near.add q.near⟩
theorem Is.sub (p : Is E n f s) (q : Is E n g t) : Is E n (f - g) (s.sub t) := ⟨p.near.sub q.near⟩
theorem Is.scale {e} (p : Has E.p c e) (q : Is E n f t) : Is E n (c • f) (.scale e t) := ⟨.scale p.eq q.near⟩
theorem Is.absorb (p : Has E.p c (.num 0)) : Is E n (c • f) .zero :=
  ⟨.of (p.eq ▸ funext fun _ => Semiring.zero_mul _)⟩
theorem Is.mul (p : Is E n f s) (q : Is E n g t) : Is E n (E.algebra.mul f g) (s.mul t) :=
  ⟨(E.algebra.causal _ _ _ p.near).trans (E.algebra.comm g _ ▸ E.algebra.comm _ (s.series E) ▸
    E.algebra.causal _ _ _ q.near : Near n _ (E.algebra.mul (s.series E) (t.series E)))⟩
theorem Null.zero : Null E n .zero := ⟨.refl⟩
theorem Null.add (p : Null E n s) (q : Null E n t) : Null E n (s.add t) := ⟨(p.near.add q.near).trans (.of plus_zero)⟩
theorem Null.scale (e) (p : Null E n t) : Null E n (.scale e t) :=
  ⟨(Near.scale rfl p.near).trans (.of (funext fun _ => Semiring.mul_zero _))⟩
theorem Null.mul (s) (p : Null E n t) : Null E n (t.mul s) :=
  ⟨(E.algebra.causal _ _ _ p.near).trans (.of (E.algebra.zero_mul _))⟩
theorem Null.number {e} (t) (p : Nil E.p e) : Null E n (.scale e t) := ⟨(Is.absorb (E := E) ⟨p.eq⟩).near⟩
theorem Null.of (p : Near n f g) (l : Is E n f s) (r : Is E n g t) : Null E n (s.sub t) :=
  ⟨((l.near.symm.trans p).sub r.near.symm).trans (.of (funext fun _ => AddCommGroup.sub_self _))⟩
theorem Is.norm (t : Term) (p : Is E n f s) (zero : Null E n r) (ok : ((s.sub (t.add r)).frac u).vanishes = true) :
    Is E n f t := ⟨p.near.trans ((Near.of (Term.same _ _ ok)).trans ((Near.refl.add zero.near).trans (.of plus_zero)))⟩
theorem Is.equal (p : Is E n f s) (q : Is E n g t) (zero : Null E n r)
    (ok : ((s.sub (t.add r)).frac u).vanishes = true) : Near n f g := (p.norm t zero ok).near.trans q.near.symm

theorem Null.succ (f : Series K) (p : ∀ m, Is E m f t) (output : out f = 0) (next : ∀ a, Near n (δ a f) 0) :
    Null E (n + 1) t := ⟨Is.eq p ▸ Near.succ output next⟩

/-- A linear operator takes a sum apart. -/
theorem Additive.part (L : Additive n F) (e : Scalar) (v rest : Term) (p : Is E n (F (v.series E)) s)
    (q : Is E n (F (rest.series E)) t) : Is E n (F (((Term.scale e v).add rest).series E)) ((Term.scale e s).add t) :=
  .after (L.mix ..) ((Is.scale ⟨rfl⟩ p).add q)
theorem Additive.last (L : Additive n F) (E : Env K u) : Is E n (F (Term.zero.series E)) .zero := ⟨L.zero⟩
