// How the options of gcc, clang and cl bear on what C code means.
import { FEATURE_MACROS } from './targets';

/** These take a value, joined to them or as the next word. */
export const WITH_VALUE =
  /^(-(?:include-pch|isystem-after|iwithprefixbefore|iwithprefix|iwithsysroot|isysroot|isystem|iquote|idirafter|imacros|include|iprefix|imultilib|iframework|ivfsoverlay|target|arch|mllvm|Xlinker|Xassembler|Xanalyzer|aux-info|dumpbase-ext|dumpbase|dumpdir|main-file-name|serialize-diagnostics|M[FTQJ]|[DUIxoLlFBT])|--(?:param|sysroot|target|std|language|include-directory|include|imacros|define-macro|undefine-macro|serialize-diagnostics|gcc-toolchain|output)(?==|$))(.*)$/s;

export const SYNONYMS: Readonly<Record<string, string>> = {
  '--target': '-target',
  '--language': '-x',
  '--include-directory': '-I',
  '--include': '-include',
  '--imacros': '-imacros',
  '--define-macro': '-D',
  '--undefine-macro': '-U',
};

/** No verdict is given under these: they change layouts, bytes, or which files are read. */
export const REFUSED =
  /^-(?:fpack-struct|fsso-struct|funsigned-bitfields|fno-signed-bitfields|f(?:wide-)?exec-charset=(?!utf-?(?:8|32))|finput-charset=(?!utf-?8)|traditional|fpreprocessed|fdirectives-only|undef$|I-$|iprefix|iwithprefix|iwithsysroot|ivfsoverlay|remap$|mbig(?:-endian)?$|EB$|meb$|m16$|mint8$|mshort$|mms-bitfields|malign-int|mstructure-size-boundary=(?!8$)|mabi=(?:apcs-gnu|atpcs)$)/i;

/** These change the meaning of rare code, or may do anything. */
export const DOUBTFUL =
  /^-(?:fshort-wchar|ftrapv|fms-extensions|fms-compatibility$|fplan9-extensions|fgnu89-inline|fno-asm$|fplugin|fpass-plugin|fmodules$|fzero-init-padding-bits=standard|B|wrapper$|-config|-?specs(?!=(?:nano|nosys|rdimon|picolibc)\.specs$|=\/usr\/.*(?:hardened|annobin|pie)))/;

/** These matter only to code that tests the macros which they define. */
export const DEFINING: readonly (readonly [option: RegExp, macros: RegExp])[] = [
  [/^-fsanitize=/, /^__SANITIZE_|^__has_\w+\(\w+_sanitizer\)$/],
  [/^-fopen(?:mp|acc)/, /^_OPEN(?:MP|ACC)$/],
  [/^-f(?:pic|pie)$/i, /^__(?:pic|pie)__$/i],
  [/^-fstack-protector/, /^__SSP(?:_\w+)?__$/],
  [/^-fcf-protection/, /^__CET__$/],
  [/^-ffast-math$/, /^__FAST_MATH__$/],
  [/^-m(?!no-|tune=|macos|ios)/, FEATURE_MACROS],
];

/** Warnings, debugging, dependencies, linking, and the optimisations and hardenings that keep what code means. */
export const HARMLESS =
  /^-(?:[WgMfRdQ]|[cSEwvsHPC]$|m(?:no-|tune=|macos|ios|llvm)|pedantic|pipe$|pg?$|nostd|no-|nodefault|nostart|static|shared|rdynamic|pie$|save-temps|stdlib=|trigraphs$|time$|emit-|coverage$|isysroot|imultilib|iframework|aux-info|main-file-name|serialize-diagnostics|X(?:linker|assembler|analyzer)|[oLlFT]$|-?specs|-(?:$|param|sysroot|coverage|pedantic|gcc-toolchain|serialize-diagnostics|output|no-|start-no-|end-no-|verbose|debug|save-temps))/;

/** Options of `cl` that take a value, with the options of gcc that they stand for. */
export const MICROSOFT_WITH_VALUE: readonly (readonly [string, string])[] = [
  ['external:I', '-isystem'],
  ['imsvc', '-isystem'],
  ['FI', '-include'],
  ['D', '-D'],
  ['U', '-U'],
  ['I', '-I'],
];

/** The other options of `cl` that matter. */
export const MICROSOFT: readonly (readonly [RegExp, string])[] = [
  [/^J$/, '-funsigned-char'],
  [/^T[Pp]/, '-xc++'],
  [/^T[Cc]/, '-xc'],
  [/^std:(c\d+)$/, '-std=$1'],
  [/^Zp(?!8$|16$)/, '-fpack-struct'],
  [/^u$/, '-undef'],
  [/^arch:(.*)/, '-march=$1'],
  [/^(?:M[DT]|LD)d$/, '-D_DEBUG'],
  [/^execution-charset:(.*)/, '-fexec-charset=$1'],
  [/^clang:(.*)/, '$1'],
];
