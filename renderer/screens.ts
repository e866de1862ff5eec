// This is `foyer/screens`: the whole of Foyer's own window, for a product that wants to include it.
export { Console } from './console/shell/App.tsx';
