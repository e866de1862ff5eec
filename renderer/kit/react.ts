// This is `foyer/react`: the hooks and screens that a product's window is built from.
import './parts/base.css';
import './screens/screens.css';

export { useAccount, useFetch, useFoyer } from './hooks.ts';
export { Picture } from './parts/Picture.tsx';
export { AccountMenu } from './screens/AccountMenu.tsx';
export { Notices, UpdateNotice } from './screens/Notices.tsx';
export { RequireAccount } from './screens/RequireAccount.tsx';
export { chooseAccount, signIn } from './session.ts';
