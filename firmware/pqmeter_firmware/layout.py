"""What the interrupt, the drivers and the main loop agree on: units, flags, rings and memory.

Numbers only: the build writes them into the other modules, so a board never loads this one.
"""

SAMPLE_RATE_HZ = 2000
PERIOD_US = 1_000_000 // SAMPLE_RATE_HZ
TICKS_MASK = (1 << 30) - 1  # MicroPython's clocks wrap here

# Fraction bits. Voltages are peak values, as fractions of the converter's full scale.
SAMPLE_BITS = 23
VOLT_BITS = 26
PHASOR_BITS = 28  # in a snapshot
UNIT_BITS = 30
OMEGA_BITS = 32  # a frequency, in radians a sample
ROCOF_SAMPLES = 16  # a rate of change is that of omega over this many samples
TURN_BITS = 31  # an angle, as a fraction of a turn

SAMPLE_MIN = -(1 << SAMPLE_BITS)
SAMPLE_MAX = (1 << SAMPLE_BITS) - 1
RAIL = (1 << SAMPLE_BITS) - (1 << SAMPLE_BITS - 11)  # the last code of a 12-bit converter

# Status of a snapshot. STARTING is the part of acquiring that has no estimate yet.
STARTING = 0
ACQUIRING = 1
LOCKED = 2
NO_SIGNAL = 3

# Flags of a snapshot: each tells of any sample since the snapshot before.
CLIPPED = 1
SAMPLES_LOST = 2
TRANSIENT = 4
REVERSED = 8  # this and the next three are added by the main loop
EVENT = 16
INCOMPLETE = 32
DEMO = 64
# A half cycle has these too, and they are never printed.
BROKEN = 128  # a gap lies inside it
UNTRACKED = 256  # it is half of a nominal cycle, since no frequency was known

# A ring is an array of 32-bit words: this header, then RING_SLOTS records. The writer alone
# moves HEAD and the reader alone moves TAIL, so neither masks the interrupt.
HEAD = 0
TAIL = 1
DROPPED = 2
GAP = 3  # in the sample ring: how many samples are missing before the next one
MASK = 3  # in the snapshot ring, whose size suits the report rate: its slots, less one
RING_HEADER = 4
RING_SLOTS = 128
RING_MASK = RING_SLOTS - 1
RING_CAPACITY = RING_SLOTS - 1
COUNT_MAX = (1 << 30) - 1  # the largest integer that a board holds without allocating

PACKED_SAMPLE_BYTES = 9  # in an injection frame
WRITTEN, CRC_LOW, CRC_HIGH, SOURCE_END = range(4)  # a frame encoder's words
BYTES_IN_A_CALL = 48
SAMPLE_WORDS = 4  # a, b, c, and the samples lost before this one, or BRIDGED
BRIDGED = -1  # this sample was itself lost, and is made from its neighbours
LONGEST_COAST = 24  # a gap of 5 ms, and the samples that a front end then needs to refill
# Seconds, tick, status, flags, omega, its change; V+, V- and V0 as pairs; the two error bounds.
SNAPSHOT_WORDS = 14

# The sliding DFT's memory: a table of cosines, then its recent past.
COSINES = 200
DFT_WORDS = 948  # kernel/estimator/sliding_dft.py lays them out
DFT_LOSS_BITS = 9  # what its two sums shift away

# Power quality. A window is the 10 cycles (12 at 60 Hz) that RMS and harmonics are measured over.
WINDOWS_IN_A_SECOND = 5
LEVEL_BITS = 15  # a sample, as this part takes it
SQUARE_BITS = 29  # the mean square of a half cycle
RMS_BITS = 20
LENGTH_BITS = 10  # a stretch of time, in samples
UNKNOWN = -1  # in place of a magnitude
HIGHEST_RATIO = 999_999
WEAKEST_RMS = (1 << RMS_BITS) // 362  # the estimator's floor: a peak of 1/256 of the full scale

# The rest of `memory`, in order. First a row of the error bounds' filters for each value watched.
FLUCTUATIONS, FLUCTUATION_ROW = DFT_WORDS, 8
# The samples' serial number, and the latest of them.
SERIAL = FLUCTUATIONS + 4 * FLUCTUATION_ROW
# What the decimator knows of the sample that it has just given: flags, and six mean squares.
WIDE_FLAGS, WIDE_SQUARES_KNOWN, WIDE_SQUARES = range(SERIAL + 1, SERIAL + 4)
RECENT = WIDE_SQUARES + 6
RECENT_SLOTS = 384  # two of them share three words, with 16 bits for each level
SERIALS = RECENT_SLOTS << 11  # then they start again
# A ring of half cycles. `due` is the snapshot ring's HEAD, which puts the two rings in one order.
HALF_CYCLES = RECENT + 3 * RECENT_SLOTS // 2
HALF_CYCLES_HEAD, HALF_CYCLES_TAIL = HALF_CYCLES + HEAD, HALF_CYCLES + TAIL
HALF_CYCLES_MASK = 31
# Due, seconds, tick, serial, flags, length, place, six mean squares; V+, V- and V0 as Q26 pairs;
# each phase's Pinst.
HALF_CYCLE_WORDS = 22
# Two folds, which take windows by turns. Each is a stamp, then one cycle of each phase. The
# interrupt stamps a full one, and leaves it alone until the main loop has wiped it.
FOLDS = HALF_CYCLES + RING_HEADER + (HALF_CYCLES_MASK + 1) * HALF_CYCLE_WORDS
FOLD_POINTS = 128
FOLD_WORDS = 1 + 3 * FOLD_POINTS
FOLD_GAIN = 24  # from a sine's peak to its correlation, for each sample
POINTS_IN_A_CALL = 4
# The flickermeter's filters: their coefficients, then a row for each phase.
FLICKER_COEFFICIENTS = FOLDS + 2 * FOLD_WORDS
FLICKER_ROWS, FLICKER_ROW = FLICKER_COEFFICIENTS + 12, 24
# The main loop's own: a table of cosines, and one harmonic's three phasors.
TWIDDLES = FLICKER_ROWS + 3 * FLICKER_ROW
TWIDDLE_COUNT = 2 * FOLD_POINTS
TWIDDLE_BITS = 12
PHASORS = TWIDDLES + TWIDDLE_COUNT
MEMORY_WORDS = PHASORS + 6

# The places of a window's values. Voltages are Q20, and ratios thousandths of a percent.
HIGHEST_ORDER = 19
ORDERS = HIGHEST_ORDER - 1  # from the second
RMS, LINE, THD = 0, 3, 6  # three of each
U2, U0 = 9, 10
FREQUENCY = 11  # ten-thousandths of a hertz
FUNDAMENTAL = 12  # three
HARMONICS = 15  # ORDERS of each phase, or at 8 kHz all its subgroups
QUANTITIES = HARMONICS + 3 * ORDERS

# A row that sums squares. The sum takes two words, and `take_root` leaves the root in the first.
COUNT, HIGH, LOW, LEAST, MOST = range(5)
SUM_WORDS = 3  # without the last two, which only `track_extremes` writes
LOW_BITS = 24

# Flicker. The classes of Pinst are logarithmic once the offset is added, so the first is zero.
PINST_BITS = 12
PINST_OFFSET_BITS = 6
CLASSES_IN_AN_OCTAVE = 20
CLASSES = 22 * CLASSES_IN_AN_OCTAVE  # up to a Pinst of 63,000

# The table of `track_rms`, whose caller sets the first two words. Then each phase has a row, which
# starts with the last three.
NOMINAL_RMS, RMS_COUNT, OLDEST_RMS, STRAY, RMS_ROWS = range(5)
LATEST_RMS, RMS_TOTAL, RMS_TOTAL_BEFORE = range(3)
RMS_ROW = 75

# What `front_end.start` takes: these two, then offset, direct and quadrature for each channel.
NOMINAL_HZ = 0
TRACKS_BIAS = 1
CHANNELS = 2
GAIN_BITS = 29  # of the direct gain; the quadrature gain is Q15

# A converter's words, which each `put_` function takes. Its driver may add more after them.
NOW_US = 0
DATA = 1  # six words; the ADS131M03's frame is the bytes of the first four
GOOD_FRAMES = 5  # the ADS131M03's count; it wraps
UPSET = 6  # it has reset, or its registers have changed
AGAIN = 7  # another sample may be ready
CONVERTER_WORDS = 8

# The RP2040's ADC has four wide codes, each this many steps too wide (erratum RP2040-E11).
RP2_EXTRA_STEPS = 9
RP2_GAIN = 4096 / (4096 + 4 * RP2_EXTRA_STEPS)

# A tap is a ring of captured samples. Each is three words, with a byte of `lost` below each value.
TAP_HEAD = 0  # in words; the interrupt alone moves it
TAP_TAIL = 1
TAP_END = 2
TAP_SLOT = 3  # the next slot of the sample ring to copy, or TAP_NEW or TAP_FULL
TAP_HEADER = 4
TAP_NEW = -1
TAP_FULL = -2
TAP_BRIDGED = (1 << 24) - 1  # in place of `lost`
