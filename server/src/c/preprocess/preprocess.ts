export type { Preprocessed, PreprocessOptions } from './preprocessed';
