;; The parts of Python that compiled code calls. snapshot.py describes the values and the memory.
;; Whatever would raise an exception in CPython traps here.

(memory (export "memory") 1)

(func $truth (param $x i64) (result i32)
  (if (result i32) (i64.lt_s (local.get $x) (i64.const 0x4000000000000000))
    (then (i64.ne (local.get $x) (i64.const 0)))
    (else (i32.ne (i32.load (i32.wrap_i64 (local.get $x))) (i32.const 0)))))

;; WebAssembly divides towards zero, and Python downwards.
(func $modulo (param $x i64) (param $y i64) (result i64) (local $rest i64)
  (local.set $rest (i64.rem_s (local.get $x) (local.get $y)))
  (select (i64.add (local.get $rest) (local.get $y)) (local.get $rest)
    (i32.and (i64.ne (local.get $rest) (i64.const 0))
             (i64.lt_s (i64.xor (local.get $rest) (local.get $y)) (i64.const 0)))))

(func $divide (param $x i64) (param $y i64) (result i64) (local $quotient i64) (local $rest i64)
  (local.set $quotient (i64.div_s (local.get $x) (local.get $y)))
  (local.set $rest (i64.sub (local.get $x) (i64.mul (local.get $quotient) (local.get $y))))
  (i64.sub (local.get $quotient) (i64.extend_i32_u
    (i32.and (i64.ne (local.get $rest) (i64.const 0))
             (i64.lt_s (i64.xor (local.get $rest) (local.get $y)) (i64.const 0))))))

(func $min (param $x i64) (param $y i64) (result i64)
  (select (local.get $x) (local.get $y) (i64.lt_s (local.get $x) (local.get $y))))

(func $max (param $x i64) (param $y i64) (result i64)
  (select (local.get $x) (local.get $y) (i64.gt_s (local.get $x) (local.get $y))))

(func $abs (param $x i64) (result i64)
  (call $max (local.get $x) (i64.sub (i64.const 0) (local.get $x))))

(func $len (param $items i64) (result i64)
  (i64.load32_u (i32.wrap_i64 (local.get $items))))

(func $isinstance (param $x i64) (param $class i64) (result i64)
  (if (i64.lt_s (local.get $x) (i64.const 0x4000000000000000)) (then (return (i64.const 0))))
  (i64.extend_i32_u
    (i32.eq (i32.load offset=4 (i32.wrap_i64 (local.get $x))) (i32.wrap_i64 (local.get $class)))))

;; An item's address, less the header, and its size.
(func $locate (param $items i64) (param $n i64) (result i32 i32)
  (local $at i32) (local $length i64) (local $size i32)
  (local.set $length (i64.load32_u (local.tee $at (i32.wrap_i64 (local.get $items)))))
  (if (i64.lt_s (local.get $n) (i64.const 0))
    (then (local.set $n (i64.add (local.get $n) (local.get $length)))))
  (if (i64.ge_u (local.get $n) (local.get $length)) (then unreachable))
  (local.set $size (i32.load offset=4 (local.get $at)))
  (i32.add (local.get $at) (i32.mul (local.get $size) (i32.wrap_i64 (local.get $n))))
  (local.get $size))

;; Most items are words, so they take a short cut.
(func $get (param $items i64) (param $n i64) (result i64) (local $at i32)
  (local.set $at (i32.wrap_i64 (local.get $items)))
  (if (i32.and (i64.lt_u (local.get $n) (i64.load32_u (local.get $at)))
               (i32.eq (i32.load offset=4 (local.get $at)) (i32.const 4)))
    (then (return (i64.load32_s offset=16
      (i32.add (local.get $at) (i32.mul (i32.wrap_i64 (local.get $n)) (i32.const 4)))))))
  (call $get_any (local.get $items) (local.get $n)))

(func $get_any (param $items i64) (param $n i64) (result i64) (local $at i32) (local $size i32)
  (call $locate (local.get $items) (local.get $n)) (local.set $size) (local.set $at)
  (if (i32.eq (local.get $size) (i32.const 4)) (then (return (i64.load32_s offset=16 (local.get $at)))))
  (if (i32.eq (local.get $size) (i32.const 8)) (then (return (i64.load offset=16 (local.get $at)))))
  (if (i32.eq (local.get $size) (i32.const 1)) (then (return (i64.load8_u offset=16 (local.get $at)))))
  (if (i32.eq (local.get $size) (i32.const 2)) (then (return (i64.load16_s offset=16 (local.get $at)))))
  unreachable)

(func $set (param $items i64) (param $n i64) (param $x i64) (local $at i32) (local $size i32)
  (call $locate (local.get $items) (local.get $n)) (local.set $size) (local.set $at)
  (if (i32.eq (local.get $size) (i32.const 4)) (then (i64.store32 offset=16 (local.get $at) (local.get $x)) return))
  (if (i32.eq (local.get $size) (i32.const 8)) (then (i64.store offset=16 (local.get $at) (local.get $x)) return))
  (if (i32.eq (local.get $size) (i32.const 1)) (then (i64.store8 offset=16 (local.get $at) (local.get $x)) return))
  (if (i32.eq (local.get $size) (i32.const 2)) (then (i64.store16 offset=16 (local.get $at) (local.get $x)) return))
  unreachable)

(func $contains (param $x i64) (param $items i64) (result i32) (local $n i64)
  (loop $next
    (if (i64.eq (local.get $n) (call $len (local.get $items))) (then (return (i32.const 0))))
    (local.set $n (i64.add (local.get $n) (i64.const 1)))
    (br_if $next (i64.ne (local.get $x) (call $get (local.get $items) (i64.sub (local.get $n) (i64.const 1))))))
  (i32.const 1))

;; A deque's two methods. It is short, so its items move up.
(func $popleft (param $queue i64) (result i64) (local $at i32) (local $left i32)
  (call $get (local.get $queue) (i64.const 0))
  (local.set $left (i32.sub (i32.load (local.tee $at (i32.wrap_i64 (local.get $queue)))) (i32.const 1)))
  (i32.store (local.get $at) (local.get $left))
  (memory.copy (i32.add (local.get $at) (i32.const 16)) (i32.add (local.get $at) (i32.const 24))
    (i32.mul (local.get $left) (i32.const 8))))

(func $append (param $queue i64) (param $x i64) (result i64) (local $at i32)
  (local.set $at (i32.wrap_i64 (local.get $queue)))
  (if (i32.eqz (i32.load offset=8 (local.get $at))) (then unreachable))
  (if (i32.eq (i32.load (local.get $at)) (i32.load offset=8 (local.get $at)))
    (then (drop (call $popleft (local.get $queue)))))
  (i32.store (local.get $at) (i32.add (i32.load (local.get $at)) (i32.const 1)))
  (call $set (local.get $queue) (i64.const -1) (local.get $x))
  (i64.const 0x4000000000000000))

;; struct.pack_into, for one string of this size, into a bytearray.
(func $pack_into (param $size i64) (param $buffer i64) (param $n i64) (param $text i64) (result i64)
  (local $at i32) (local $copied i32)
  (if (i64.gt_u (i64.add (local.get $n) (local.get $size)) (call $len (local.get $buffer))) (then unreachable))
  (local.set $at (i32.add (i32.wrap_i64 (i64.add (local.get $buffer) (local.get $n))) (i32.const 16)))
  (local.set $copied (i32.wrap_i64 (call $min (local.get $size) (call $len (local.get $text)))))
  (memory.copy (local.get $at) (i32.add (i32.wrap_i64 (local.get $text)) (i32.const 16)) (local.get $copied))
  (memory.fill (i32.add (local.get $at) (local.get $copied)) (i32.const 0)
    (i32.sub (i32.wrap_i64 (local.get $size)) (local.get $copied)))
  (i64.const 0x4000000000000000))
