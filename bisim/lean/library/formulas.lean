/-- A sequence is a series: a word stands for the number of each letter in it. -/
def sequence (t : $arrows K) : Series K := fun w => t $counts
def term (f : Series K) ($indices : Nat) : K := f ($letters)

/-- `sum a b t` is `t a + ... + t (b - 1)`. The upper bound is left out. -/
def sum (a b : Nat) (t : Nat → K) : K := match b with
  | 0 => 0
  | b + 1 => if a ≤ b then sum a b t + t b else 0

/-- `prod a b t` is `t a * ... * t (b - 1)`. The upper bound is left out. -/
def prod (a b : Nat) (t : Nat → K) : K := match b with
  | 0 => 1
  | b + 1 => if a ≤ b then prod a b t * t b else 1

def factorial : Nat → K
  | 0 => 1
  | k + 1 => factorial k * ((k : K) + 1)

def risingfactorial (x : K) : Nat → K
  | 0 => 1
  | k + 1 => risingfactorial x k * (x + k)

def fallingfactorial (x : K) : Nat → K
  | 0 => 1
  | k + 1 => fallingfactorial x k * (x - k)

def binomial (x : K) (k : Nat) : K := fallingfactorial x k * (factorial k)⁻¹

/-- The inverse under Hadamard's product. -/
def reciprocals (f : Series K) : Series K := fun w => (f w)⁻¹
