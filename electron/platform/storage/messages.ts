export const untilQuit = 'Accounts that you add now last until you quit.';

export const errorCode = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? 'unknown fault';

export function noKeyringMessage(
  platform: NodeJS.Platform,
  hasRecords: boolean,
  passwordStore?: string,
): string {
  const advice =
    platform === 'linux'
      ? 'Start or unlock a keyring, such as GNOME Keyring or KWallet, and restart the app.'
      : 'Restart the app, and allow it to use your keychain if the system asks.';
  const unnoticed = passwordStore
    ? ` If one is running already, start the app with --password-store=${passwordStore}.`
    : '';
  const kept = hasRecords ? ' Your saved accounts are untouched, and return with the keyring.' : '';
  return `No system keyring is available, so nothing is saved. ${untilQuit} ${advice}${unnoticed}${kept}`;
}

/** On Windows, Chromium replaces a key that DPAPI cannot open, so waiting does not bring the records back. */
export function unreadableMessage(platform: NodeJS.Platform): string {
  return platform === 'win32'
    ? 'Some saved accounts cannot be opened, because Windows no longer has the key that protected them. This can follow a password reset or a move to another computer. Discard them, and sign in again.'
    : 'Some saved accounts cannot be opened with this keyring. They are kept, and return when the keyring that saved them does. Until then you can sign in again. If that keyring is gone for good, discard them.';
}

export function writeFailedMessage(error: unknown, path: string): string {
  const code = errorCode(error);
  const [cause, next] = ['ENOSPC', 'EDQUOT'].includes(code)
    ? ['the disk is full', 'Free some space']
    : [code, `Check that ${path} can be written`];
  return `Changes to your accounts could not be saved (${cause}). ${next} before you quit; the app keeps trying.`;
}
