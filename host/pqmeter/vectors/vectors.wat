;; The operations of plain.py. compiled.py leaves the arguments at the start of the memory: the
;; addresses of the result, of room to work in and of each array, and from byte 32 the numbers, as
;; doubles.
;;
;; Each loop has a function of its own, which calls no other. wasmtime would keep whatever outlives
;; a call on the stack, and the loop would take three times as long.

(module
  (memory (export "memory") 1)

  (func $address (param $n i32) (result i32) (i32.load (i32.mul (local.get $n) (i32.const 4))))
  (func $result (result i32) (call $address (i32.const 0)))
  (func $work (result i32) (call $address (i32.const 1)))
  (func $array (param $n i32) (result i32) (call $address (i32.add (local.get $n) (i32.const 2))))
  (func $number (param $n i32) (result f64) (f64.load offset=32 (i32.mul (local.get $n) (i32.const 8))))
  (func $whole (param $n i32) (result i32) (i32.trunc_f64_s (call $number (local.get $n))))
  (func $both (param $n i32) (result v128) (f64x2.splat (call $number (local.get $n))))
  (func $work_end (result i32) (i32.add (call $work) (i32.mul (call $whole (i32.const 0)) (i32.const 8))))

  (func (export "gather")
    (call $gather (call $result) (i32.add (call $result) (call $whole (i32.const 0)))
      (i32.add (call $array (i32.const 0)) (call $whole (i32.const 1))) (call $whole (i32.const 2))
      (call $whole (i32.const 3)) (i64.extend_i32_u (call $whole (i32.const 4)))))

  (func (export "largest")
    (call $take_volts)
    (i64.store (call $result) (call $largest (call $work) (call $work_end))))

  (func (export "quantise")
    (call $take_codes)
    (call $truncate (call $result) (call $work) (call $work_end)))

  (func (export "convolve")
    (call $take_codes)
    (call $convolve (call $result) (call $work)
      (call $array (i32.const 1)) (call $array (i32.const 2)) (call $array (i32.const 3))
      (call $whole (i32.const 8)) (call $whole (i32.const 9)) (call $number (i32.const 10))))

  ;; Each puts the first array in the work, as doubles.
  (func $take_volts
    (call $scale (call $work) (call $work_end) (call $array (i32.const 0)) (call $whole (i32.const 1))
      (call $whole (i32.const 2)) (call $both (i32.const 3)) (call $both (i32.const 4))))
  (func $take_codes
    (call $take_volts)
    (call $round (call $work) (call $work_end)
      (call $both (i32.const 5)) (call $both (i32.const 6)) (call $both (i32.const 7))))

  ;; Each store is of eight bytes, and the next overwrites what is too much.
  (func $gather (param $to i32) (param $end i32) (param $from i32) (param $record_bytes i32)
    (param $item_bytes i32) (param $shift i64)
    (loop $next
      (i64.store (local.get $to) (i64.shl (i64.load (local.get $from)) (local.get $shift)))
      (local.set $from (i32.add (local.get $from) (local.get $record_bytes)))
      (br_if $next (i32.lt_u (local.tee $to (i32.add (local.get $to) (local.get $item_bytes))) (local.get $end)))))

  ;; The type is its place in "hifd".
  (func $scale (param $to i32) (param $end i32) (param $from i32) (param $item_bytes i32) (param $type i32)
    (param $gain v128) (param $offset v128)
    (loop $next
      (local.get $to)
      (block $value (result v128)
        (if (i32.eqz (local.get $type)) (then
          (br $value (f64x2.convert_low_i32x4_s (v128.load16x4_s (local.get $from))))))
        (if (i32.eq (local.get $type) (i32.const 1)) (then
          (br $value (f64x2.convert_low_i32x4_s (v128.load (local.get $from))))))
        (if (i32.eq (local.get $type) (i32.const 2)) (then
          (br $value (f64x2.promote_low_f32x4 (v128.load (local.get $from))))))
        (v128.load (local.get $from)))
      (v128.store (f64x2.add (f64x2.mul (local.get $gain)) (local.get $offset)))
      (local.set $from (i32.add (local.get $from) (i32.mul (local.get $item_bytes) (i32.const 2))))
      (br_if $next (i32.lt_u (local.tee $to (i32.add (local.get $to) (i32.const 16))) (local.get $end)))))

  ;; Without their signs, doubles are in the order of their bits, and NaN is last.
  (func $largest (param $from i32) (param $end i32) (result i64) (local $size i64) (local $most i64)
    (i64.store (local.get $end) (i64.const 0))  ;; for an empty array
    (loop $next
      (local.set $size (i64.and (i64.load (local.get $from)) (i64.const 0x7FFFFFFFFFFFFFFF)))
      (local.set $most
        (select (local.get $size) (local.get $most) (i64.gt_u (local.get $size) (local.get $most))))
      (br_if $next (i32.lt_u (local.tee $from (i32.add (local.get $from) (i32.const 8))) (local.get $end))))
    (local.get $most))

  (func $round (param $at i32) (param $end i32) (param $per_volt v128) (param $low v128) (param $high v128)
    (loop $next
      (v128.store (local.get $at) (f64x2.nearest (f64x2.pmax (local.get $low)
        (f64x2.pmin (local.get $high) (f64x2.mul (v128.load (local.get $at)) (local.get $per_volt))))))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end)))))

  (func $truncate (param $to i32) (param $from i32) (param $end i32)
    (loop $next
      (v128.store (local.get $to) (i32x4.trunc_sat_f64x2_s_zero (v128.load (local.get $from))))
      (local.set $to (i32.add (local.get $to) (i32.const 8)))
      (br_if $next (i32.lt_u (local.tee $from (i32.add (local.get $from) (i32.const 16))) (local.get $end)))))

  (func $convolve (param $to i32) (param $codes i32) (param $inputs i32) (param $rows i32) (param $weights i32)
    (param $count i32) (param $taps i32) (param $unit f64)
    (local $x i32) (local $w i32) (local $end i32) (local $a v128) (local $b v128)
    (loop $outputs
      (if (i32.eqz (local.get $count)) (then return))
      (local.set $x (i32.add (local.get $codes) (i32.mul (i32.load (local.get $inputs)) (i32.const 8))))
      (local.set $w (i32.add (local.get $weights) (i32.mul (i32.load (local.get $rows)) (i32.const 8))))
      (local.set $end (i32.add (local.get $x) (i32.mul (local.get $taps) (i32.const 8))))
      (local.set $a (local.tee $b (v128.const f64x2 0 0)))
      (loop $fours
        (local.set $a (f64x2.add (local.get $a) (f64x2.mul (v128.load (local.get $x)) (v128.load (local.get $w)))))
        (local.set $b (f64x2.add (local.get $b)
          (f64x2.mul (v128.load offset=16 (local.get $x)) (v128.load offset=16 (local.get $w)))))
        (local.set $w (i32.add (local.get $w) (i32.const 32)))
        (br_if $fours (i32.lt_u (local.tee $x (i32.add (local.get $x) (i32.const 32))) (local.get $end))))
      (local.set $a (f64x2.add (local.get $a) (local.get $b)))
      (f64.store (local.get $to) (f64.mul (local.get $unit)
        (f64.add (f64x2.extract_lane 0 (local.get $a)) (f64x2.extract_lane 1 (local.get $a)))))
      (local.set $to (i32.add (local.get $to) (i32.const 8)))
      (local.set $inputs (i32.add (local.get $inputs) (i32.const 4)))
      (local.set $rows (i32.add (local.get $rows) (i32.const 4)))
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (br $outputs))))
