// What gcc and clang answer to `__has_attribute`, `__has_builtin` and their kin. A name is listed only where the
// answer is the same on every processor, from gcc 12 and clang 14 on.
import type { Compiler, CompilerName } from './compilers';

export const HEADER_TESTS: readonly string[] = ['__has_include', '__has_include_next'];

type Support = Readonly<Record<'both' | CompilerName, string>>;

const sized = (names: string): string => names.replace(/\S+/g, '$& $&l $&ll');

export const ATTRIBUTES: Support = {
  both: `alias aligned alloc_align alloc_size always_inline artificial assume_aligned cleanup cold common const
    constructor deprecated destructor error fallthrough flatten format format_arg gnu_inline hot leaf malloc may_alias
    mode no_instrument_function no_sanitize no_sanitize_address no_sanitize_thread no_stack_protector nocommon noinline
    nonnull noreturn nothrow packed pure returns_nonnull returns_twice section sentinel target transparent_union
    unavailable unused used vector_size visibility warn_unused_result warning weak weakref`,
  gcc: 'access designated_init externally_visible no_icf no_sanitize_undefined noclone noipa nonstring optimize',
  clang: `annotate availability diagnose_if enable_if enum_extensibility ext_vector_type minsize no_builtin
    no_sanitize_memory nodebug noescape optnone overloadable`,
};

export const BUILTINS: Support = {
  both: `${sized('clz ctz clrsb ffs parity popcount')} bswap16 bswap32 bswap64 add_overflow sub_overflow mul_overflow
    ${sized('uadd usub umul sadd ssub smul').replace(/\S+/g, '$&_overflow')} abort alloca assume_aligned choose_expr
    constant_p dynamic_object_size expect expect_with_probability frame_address memchr memcmp memcpy memmove memset
    object_size offsetof prefetch return_address strcmp strlen strncmp trap types_compatible_p unreachable`,
  gcc: 'add_overflow_p sub_overflow_p mul_overflow_p clear_padding has_attribute speculation_safe_value',
  clang: `align_down align_up assume debugtrap is_aligned memcpy_inline unpredictable
    ${'8 16 32 64'.replace(/\S+/g, 'rotateleft$& rotateright$&')}`,
};

const FEATURES = /^(?:c_(?:alignas|alignof|atomic|generic_selections|static_assert|thread_local))$/;
/** A build has these only if it asks for them. */
const OPTIONAL_FEATURES = /_sanitizer$|^(?:safe_stack|shadow_call_stack|modules|blocks|ptrauth_\w+)$/;
const OTHER_LANGUAGES = /^(?:cxx|objc)_/;

/** The operators that `#if` has. */
export function featureTests(compiler?: Compiler): string[] {
  if (!compiler) return [...HEADER_TESTS];
  const isClang = compiler.name === 'clang';
  return [
    ...HEADER_TESTS,
    ...['__has_attribute', '__has_builtin', '__has_c_attribute'],
    ...(isClang || compiler.version >= 14 ? ['__has_feature', '__has_extension'] : []),
    ...(isClang ? ['__has_warning', '__has_declspec_attribute', '__is_identifier'] : ['__has_cpp_attribute']),
  ];
}

/** `optional` is 0 unless the build asks for it, and `unknown` may be anything. */
export type Answer = number | 'optional' | 'unknown';

export function answerOf(test: string, argument: string, { name }: Compiler): Answer {
  const plain = argument.replace(/^(?:__)?gnu(?:__)?::/, '').replace(/^__(\w+)__$/, '$1');
  const among = (support: Support, word: string): Answer => {
    const group = (['both', 'gcc', 'clang'] as const).find((key) => support[key].split(/\s+/).includes(word));
    return group ? Number(group === 'both' || group === name) : 'unknown';
  };
  switch (test) {
    case '__has_attribute':
      return among(ATTRIBUTES, plain);
    case '__has_builtin':
      return argument.startsWith('__builtin_') ? among(BUILTINS, argument.slice('__builtin_'.length)) : 'unknown';
    case '__has_feature':
    case '__has_extension':
      if (FEATURES.test(plain)) return 1;
      return OTHER_LANGUAGES.test(plain) ? 0 : OPTIONAL_FEATURES.test(plain) ? 'optional' : 'unknown';
    // These choose among warnings, and among spellings of attributes that only warn.
    case '__has_warning':
    case '__has_declspec_attribute':
      return 'optional';
    case '__has_c_attribute':
    case '__has_cpp_attribute':
      return /^(?:deprecated|fallthrough|maybe_unused|nodiscard|noreturn)$/.test(plain) ? 'optional' : 'unknown';
    default:
      return 'unknown';
  }
}
