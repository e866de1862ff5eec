/** The scheme that serves the window. It is private to the app and never registered with the system. */
export const windowScheme = 'foyer';
export const windowOrigin = `${windowScheme}://app`;
export const pictureOrigin = `${windowScheme}://picture`;

/** The address at which a plain `<img>` shows a picture from one of the account's APIs. */
export function apiPicture(accountId: string, url: string): string {
  return `${pictureOrigin}/api?${new URLSearchParams({ account: accountId, url })}`;
}

/** The window cannot choose an avatar's source; `version` only tells it that the source has changed. */
export function avatarPicture(accountId: string, version: string): string {
  return `${pictureOrigin}/avatar?${new URLSearchParams({ account: accountId, version })}`;
}
