/-- The output, under a name that Lean can match. -/
def out (f : Series K) : K := f []
variable {f g h k : Series K} {c d : K} {a b : Letter} {w : List Letter} {n : Nat}
  {F : Series K → Series K} {m : Series K → Series K → Series K}
theorem zero_at : (0 : Series K) w = 0 := rfl
theorem add_at : (f + g) w = f w + g w := rfl
theorem sub_at : (f - g) w = f w - g w := rfl
theorem neg_at : (-f) w = -f w := rfl
theorem scale_at : (c • f) w = c * f w := rfl
macro "pointwise" : tactic =>
  `(tactic| (funext w; simp only [zero_at, add_at, sub_at, neg_at, scale_at]; grind only))
/-- They agree on the words with fewer than `n` letters. -/
structure Near (n : Nat) (f g : Series K) : Prop where
  on : ∀ w : List Letter, w.length < n → f w = g w
theorem Near.refl : Near n f f := ⟨fun _ _ => rfl⟩
theorem Near.symm (p : Near n f g) : Near n g f := ⟨fun w l => (p.on w l).symm⟩
theorem Near.trans (p : Near n f g) (q : Near n g h) : Near n f h := ⟨fun w l => (p.on w l).trans (q.on w l)⟩
theorem Near.of (p : f = g) : Near n f g := p ▸ .refl
theorem Near.eq (p : ∀ n, Near n f g) : f = g := funext fun w => (p _).on w (Nat.lt_succ_self _)
theorem Near.neg (p : Near n f g) : Near n (-f) (-g) := ⟨fun w l => congrArg (-·) (p.on w l)⟩
theorem Near.scale (p : c = d) (q : Near n f g) : Near n (c • f) (d • g) :=
  ⟨fun w l => by rw [scale_at, scale_at, p, q.on w l]⟩
theorem Near.add (p : Near n f g) (q : Near n h k) : Near n (f + h) (g + k) :=
  ⟨fun w l => by rw [add_at, add_at, p.on w l, q.on w l]⟩
theorem Near.sub (p : Near n f g) (q : Near n h k) : Near n (f - h) (g - k) :=
  ⟨fun w l => by rw [sub_at, sub_at, p.on w l, q.on w l]⟩

theorem Near.start : Near 0 f g := ⟨nofun⟩

/-- The step of every coinduction. -/
theorem Near.succ (output : out f = out g) (next : ∀ a, Near n (δ a f) (δ a g)) : Near (n + 1) f g :=
  ⟨fun | [], _ => output | a :: w, l => (next a).on w (Nat.lt_of_succ_lt_succ l)⟩

theorem Near.head (p : Near (n + 1) f g) : out f = out g := p.on [] (Nat.succ_pos _)
theorem Near.tail (p : Near (n + 1) f g) : Near n (δ a f) (δ a g) := ⟨fun w l => p.on (a :: w) (Nat.succ_lt_succ l)⟩
theorem Near.less (p : Near (n + 1) f g) : Near n f g := ⟨fun w l => p.on w (Nat.lt_succ_of_lt l)⟩
theorem Near.between (p : f = h) (q : g = k) (r : Near n h k) : Near n f g := p ▸ q ▸ r
theorem equal_between {x y : K} (p : c = x) (q : d = y) (r : x = y) : c = d := p ▸ q ▸ r
theorem Near.deep (p : Near (n + 1) f g) (q : (∀ a, out (δ a f) = out (δ a g)) → Near n h k) : Near n h k :=
  match n with | 0 => .start | _ + 1 => q fun _ => p.tail.head

theorem δ_add (p : δ a f = h) : δ a (f + g) = h + δ a g := p ▸ rfl
theorem δ_sub (p : δ a f = h) : δ a (f - g) = h - δ a g := p ▸ rfl
theorem δ_neg : δ a (-f) = -δ a f := rfl
theorem δ_scale : δ a (c • f) = c • δ a f := rfl
theorem δ_zero : δ a (0 : Series K) = 0 := rfl

theorem ρ_add (p : ρ a f = h) : ρ a (f + g) = h + ρ a g := p ▸ rfl
theorem ρ_sub (p : ρ a f = h) : ρ a (f - g) = h - ρ a g := p ▸ rfl
theorem ρ_neg : ρ a (-f) = -ρ a f := rfl
theorem ρ_scale : ρ a (c • f) = c • ρ a f := rfl
theorem ρ_zero : ρ a (0 : Series K) = 0 := rfl

theorem out_add (p : out f = c) : out (f + g) = c + out g := p ▸ rfl
theorem out_sub (p : out f = c) : out (f - g) = c - out g := p ▸ rfl
theorem out_neg : out (-f) = -out f := rfl
theorem out_scale : out (c • f) = c * out f := rfl

theorem one_scale : (1 : K) • f = f := by pointwise

theorem mix_zero (c : K) : c • (0 : Series K) + 0 = 0 := by pointwise

theorem plus_zero : f + 0 = f := by pointwise

theorem zero_plus : 0 + f = f := by pointwise

theorem neg_scale : -f = (-1) • f := by pointwise

theorem sub_scale : f - g = f + (-1) • g := by pointwise

theorem word_same {u} : δ a (word (a :: u) : Series K) = word u := by funext w; simp [δ, word]

theorem word_other {u} (p : u.head? ≠ some a) : δ a (word u : Series K) = 0 :=
  funext fun w => if_neg fun k : a :: w = u => p (k ▸ rfl)

theorem word_empty : (word [] : Series K) = geometric fun _ => 0 :=
  funext fun | [] => rfl | _ :: _ => (Semiring.zero_mul _).symm

theorem cons_split : cons c f = c • word [] + cons 0 f := by
  funext w; cases w <;> simp [add_at, scale_at, cons, word] <;> grind only

theorem ρ_geometric {rate : Letter → K} : ρ a (geometric rate) = δ a (geometric rate) := by
  funext w; induction w <;> simp only [ρ, δ, geometric, List.nil_append, List.cons_append] at * <;> grind only

/-- Over one letter, the two derivatives are the same. -/
theorem ρ_stream (only : ∀ a b : Letter, a = b) : ρ a f = δ a f := by
  funext w; apply congrArg f
  induction w with
  | nil => rfl
  | cons b w ih => cases only a b; exact congrArg (a :: ·) ih

/-- It is linear, as far as words with fewer than `n` letters show. -/
structure Additive (n : Nat) (F : Series K → Series K) : Prop where
  mix : ∀ (c : K) f g, Near n (F (c • f + g)) (c • F f + F g)
theorem Additive.zero (L : Additive n F) : Near n (F 0) 0 :=
  (mix_zero (-1 : K) ▸ L.mix (-1) 0 0).trans (.of (by pointwise))

structure Linear (F : Series K → Series K) : Prop where
  add : ∀ f g, F (f + g) = F f + F g
  scale : ∀ c f, F (c • f) = c • F f
  zero : F 0 = 0
theorem Linear.of (p : ∀ (c : K) f g, F (c • f + g) = c • F f + F g) : Linear F :=
  have zero : F 0 = 0 := Near.eq fun _ => Additive.zero ⟨fun c f g => .of (p c f g)⟩
  ⟨fun f g => by simpa only [one_scale] using p 1 f g, fun c f => by simpa only [zero, plus_zero] using p c f 0, zero⟩

structure Bilinear (m : Series K → Series K → Series K) : Prop where
  left : ∀ g, Linear (m · g)
  right : ∀ f, Linear (m f)
theorem Bilinear.add_left (B : Bilinear m) (f g h) : m (f + g) h = m f h + m g h := (B.left h).add f g
theorem Bilinear.add_right (B : Bilinear m) (f g h) : m h (f + g) = m h f + m h g := (B.right h).add f g
theorem Bilinear.scale_left (B : Bilinear m) (c f h) : m (c • f) h = c • m f h := (B.left h).scale c f
theorem Bilinear.scale_right (B : Bilinear m) (c f h) : m h (c • f) = c • m h f := (B.right h).scale c f
theorem Bilinear.zero_left (B : Bilinear m) (f) : m 0 f = 0 := (B.left f).zero
theorem Bilinear.zero_right (B : Bilinear m) (f) : m f 0 = 0 := (B.right f).zero

/-- An equivalence that an operator keeps. Factors are regrouped and sorted up to it. -/
structure Keeps (R : Series K → Series K → Prop) (m : Series K → Series K → Series K) : Prop where
  same : ∀ {f}, R f f
  flip : ∀ {f g}, R f g → R g f
  chain : ∀ {f g h}, R f g → R g h → R f h
  both : ∀ {f g h k}, R f g → R h k → R (m f h) (m g k)
theorem Keeps.exactly (m : Series K → Series K → Series K) : Keeps Eq m :=
  ⟨rfl, .symm, .trans, fun p q => p ▸ q ▸ rfl⟩
theorem Keeps.nearly (left : ∀ f g h, Near n f h → Near n (m f g) (m h g))
    (right : ∀ f g h, Near n g h → Near n (m f g) (m f h)) : Keeps (Near n) m :=
  ⟨.refl, .symm, .trans, fun p q => (left _ _ _ p).trans (right _ _ _ q)⟩
theorem Keeps.second {R} (S : Keeps R m) (p : R g h) : R (m f g) (m f h) := S.both S.same p
theorem Keeps.exchange {R} (S : Keeps R m) (comm : ∀ f g, R (m f g) (m g f))
    (assoc : ∀ f g h, R (m (m f g) h) (m f (m g h))) : R (m f (m g h)) (m g (m f h)) :=
  S.chain (S.flip (assoc ..)) (S.chain (S.both (comm ..) S.same) (assoc ..))

theorem Keeps.power {R} (S : Keeps R m) : ∀ e, R f g → R (power m f e) (power m g e)
  | 0, p | 1, p => p
  | e + 2, p => S.both (S.power (e + 1) p) p

/-- Cauchy's product. -/
def convolve (f g : Series K) : Series K
  | [] => out f * out g
  | a :: w => convolve (δ a f) g w + out f * δ a g w
theorem convolve_left (c : K) (f g h) : convolve (c • f + h) g = c • convolve f g + convolve h g := by
  funext w
  induction w generalizing f h <;>
    simp only [convolve, δ_add rfl, δ_scale, out_add rfl, out_scale, add_at, scale_at, *] <;> grind only
theorem convolve_mirror (only : ∀ a b : Letter, a = b) (a w) (f g : Series K) :
    convolve f g (a :: w) = convolve f (δ a g) w + out g * δ a f w := by
  induction w generalizing f with
  | nil => simp only [convolve, out, δ]; grind only
  | cons b w ih => cases only a b; rw [convolve, ih]; simp only [convolve, out, δ]; grind only
theorem convolve_comm (only : ∀ a b : Letter, a = b) (f g : Series K) : convolve f g = convolve g f := by
  funext w
  induction w generalizing f g with
  | nil => exact CommSemiring.mul_comm ..
  | cons a w ih => rw [convolve_mirror only a w g f, convolve, ih]
theorem convolve_right (only : ∀ a b : Letter, a = b) (c : K) (f g h) :
    convolve f (c • g + h) = c • convolve f g + convolve f h := by
  simp only [convolve_comm only f, convolve_left]
theorem convolve_bilinear (only : ∀ a b : Letter, a = b) : Bilinear (K := K) convolve :=
  ⟨fun g => .of fun c f h => convolve_left c f g h, fun f => .of fun c => convolve_right only c f⟩
theorem convolve_assoc (f g h : Series K) : convolve (convolve f g) h = convolve f (convolve g h) := by
  funext w
  induction w generalizing f with
  | nil => exact Semiring.mul_assoc ..
  | cons a w ih =>
    have next : δ a (convolve f g) = out f • δ a g + convolve (δ a f) g := funext fun _ => Semiring.add_comm ..
    simp only [convolve, next, convolve_left, add_at, scale_at, ih]; simp only [out, δ, convolve]; grind only
/-- A product has the same laws if its rule is Cauchy's, or the mirror image of that. -/
theorem convolve_laws (only : ∀ a b : Letter, a = b) (start : ∀ f g, m f g [] = convolve f g [])
    (next : Bilinear (K := K) convolve → (∀ f g : Series K, convolve f g = convolve g f) → ∀ f g a w,
      (∀ f g, m f g w = convolve f g w) → convolve f g (a :: w) = convolve (δ a f) g w + out f * δ a g w →
      convolve f g (a :: w) = convolve f (δ a g) w + out g * δ a f w → δ a (m f g) w = convolve f g (a :: w)) :
    ((∀ c f g h, m (c • f + h) g = c • m f g + m h g) ∧ ∀ c f g h, m f (c • g + h) = c • m f g + m f h) ∧
      (∀ f g, m f g = m g f) ∧ ∀ f g h, m (m f g) h = m f (m g h) := by
  have (w : List Letter) : ∀ f g, m f g w = convolve f g w := w.rec start fun a w ih f g =>
    next (convolve_bilinear only) (convolve_comm only) f g a w ih rfl (convolve_mirror only ..)
  rw [show m = convolve from funext fun f => funext fun g => funext fun w => this w f g]
  exact ⟨⟨convolve_left, convolve_right only⟩, convolve_comm only, convolve_assoc⟩
