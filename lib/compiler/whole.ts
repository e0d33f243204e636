// The compiler as one module. The build bundles all that it imports from this folder into its place,
// since finding and reading a hundred files would take longer than compiling a first function.
export { prepare } from './runtime/compile';
export { fold, kernel } from './runtime/kernel';
