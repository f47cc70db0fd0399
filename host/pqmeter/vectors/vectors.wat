;; The operations of plain.py. compiled.py leaves the arguments at the start of the memory: the
;; addresses of the result and of each array, and from byte 32 the numbers, as doubles.

(module
  (memory (export "memory") 1)

  (func $array (param $n i32) (result i32) (i32.load (i32.mul (local.get $n) (i32.const 4))))
  (func $number (param $n i32) (result f64) (f64.load offset=32 (i32.mul (local.get $n) (i32.const 8))))
  (func $whole (param $n i32) (result i32) (i32.trunc_f64_s (call $number (local.get $n))))
  (func $both (param $n i32) (result v128) (f64x2.splat (call $number (local.get $n))))

  ;; The end of an array of doubles whose length is the first number.
  (func $end (param $start i32) (result i32)
    (i32.add (local.get $start) (i32.mul (call $whole (i32.const 0)) (i32.const 8))))

  ;; Numbers: count, bytes in an item, the type's place in "hifd", gain, offset.
  (func (export "scale")
    (local $to i32) (local $end i32) (local $from i32) (local $stride i32) (local $type i32)
    (local $gain v128) (local $offset v128)
    (local.set $end (call $end (local.tee $to (call $array (i32.const 0)))))
    (local.set $from (call $array (i32.const 1)))
    (local.set $stride (i32.mul (call $whole (i32.const 1)) (i32.const 2)))
    (local.set $type (call $whole (i32.const 2)))
    (local.set $gain (call $both (i32.const 3)))
    (local.set $offset (call $both (i32.const 4)))
    (loop $next
      (if (i32.ge_u (local.get $to) (local.get $end)) (then return))
      (local.get $to)
      (block $value (result v128)
        (block $d (block $f (block $i (block $h (br_table $h $i $f $d (local.get $type)))
          (br $value (f64x2.convert_low_i32x4_s (v128.load16x4_s (local.get $from)))))
          (br $value (f64x2.convert_low_i32x4_s (v128.load (local.get $from)))))
          (br $value (f64x2.promote_low_f32x4 (v128.load (local.get $from)))))
        (v128.load (local.get $from)))
      (v128.store (f64x2.add (f64x2.mul (local.get $gain)) (local.get $offset)))
      (local.set $from (i32.add (local.get $from) (local.get $stride)))
      (local.set $to (i32.add (local.get $to) (i32.const 16)))
      (br $next)))

  ;; Numbers: count. Without their signs, doubles are in the order of their bits, and NaN is last.
  (func (export "largest") (local $from i32) (local $end i32) (local $size i64) (local $most i64)
    (local.set $end (call $end (local.tee $from (call $array (i32.const 1)))))
    (loop $next
      (if (i32.lt_u (local.get $from) (local.get $end)) (then
        (local.set $size (i64.and (i64.load (local.get $from)) (i64.const 0x7FFFFFFFFFFFFFFF)))
        (local.set $most
          (select (local.get $size) (local.get $most) (i64.gt_u (local.get $size) (local.get $most))))
        (local.set $from (i32.add (local.get $from) (i32.const 8)))
        (br $next))))
    (i64.store (call $array (i32.const 0)) (local.get $most)))

  ;; The first array, in place. Numbers: count, codes in a volt, the lowest code, the highest.
  (func $round (local $at i32) (local $end i32) (local $per_volt v128) (local $low v128) (local $high v128)
    (local.set $end (call $end (local.tee $at (call $array (i32.const 1)))))
    (local.set $per_volt (call $both (i32.const 1)))
    (local.set $low (call $both (i32.const 2)))
    (local.set $high (call $both (i32.const 3)))
    (loop $next
      (v128.store (local.get $at) (f64x2.nearest (f64x2.pmax (local.get $low)
        (f64x2.pmin (local.get $high) (f64x2.mul (v128.load (local.get $at)) (local.get $per_volt))))))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end)))))

  (func (export "quantise") (local $to i32) (local $from i32) (local $end i32)
    (call $round)
    (local.set $to (call $array (i32.const 0)))
    (local.set $end (call $end (local.tee $from (call $array (i32.const 1)))))
    (loop $next
      (i32.store (local.get $to) (i32.trunc_f64_s (f64.load (local.get $from))))
      (local.set $to (i32.add (local.get $to) (i32.const 4)))
      (br_if $next (i32.lt_u (local.tee $from (i32.add (local.get $from) (i32.const 8))) (local.get $end)))))

  ;; Of two rows of doubles, four at a time.
  (func $dot (param $x i32) (param $w i32) (param $taps i32) (result f64) (local $a v128) (local $b v128)
    (loop $next
      (local.set $a (f64x2.add (local.get $a) (f64x2.mul (v128.load (local.get $x)) (v128.load (local.get $w)))))
      (local.set $b (f64x2.add (local.get $b)
        (f64x2.mul (v128.load offset=16 (local.get $x)) (v128.load offset=16 (local.get $w)))))
      (local.set $x (i32.add (local.get $x) (i32.const 32)))
      (local.set $w (i32.add (local.get $w) (i32.const 32)))
      (br_if $next (i32.gt_s (local.tee $taps (i32.sub (local.get $taps) (i32.const 4))) (i32.const 0))))
    (local.set $a (f64x2.add (local.get $a) (local.get $b)))
    (f64.add (f64x2.extract_lane 0 (local.get $a)) (f64x2.extract_lane 1 (local.get $a))))

  ;; Arrays: volts, and a plan's three. Numbers: those of $round, outputs, taps, volts in a unit.
  (func (export "convolve")
    (local $to i32) (local $codes i32) (local $inputs i32) (local $rows i32) (local $weights i32)
    (local $n i32) (local $end i32) (local $taps i32) (local $unit f64)
    (call $round)
    (local.set $to (call $array (i32.const 0)))
    (local.set $codes (call $array (i32.const 1)))
    (local.set $inputs (call $array (i32.const 2)))
    (local.set $rows (call $array (i32.const 3)))
    (local.set $weights (call $array (i32.const 4)))
    (local.set $end (i32.mul (call $whole (i32.const 4)) (i32.const 4)))
    (local.set $taps (call $whole (i32.const 5)))
    (local.set $unit (call $number (i32.const 6)))
    (loop $next
      (if (i32.ge_u (local.get $n) (local.get $end)) (then return))
      (f64.store (local.get $to) (f64.mul (local.get $unit) (call $dot
        (i32.add (local.get $codes) (i32.mul (i32.load (i32.add (local.get $inputs) (local.get $n))) (i32.const 8)))
        (i32.add (local.get $weights) (i32.mul (i32.load (i32.add (local.get $rows) (local.get $n))) (i32.const 8)))
        (local.get $taps))))
      (local.set $to (i32.add (local.get $to) (i32.const 8)))
      (local.set $n (i32.add (local.get $n) (i32.const 4)))
      (br $next))))
