/** The console's shortcuts, as accelerators. Its page acts on them, and the menu lists them. */
export const shortcuts = {
  'new-request': { label: 'New request', accelerator: 'CommandOrControl+N' },
  address: { label: 'Go to the address field', accelerator: 'CommandOrControl+L' },
  'next-account': { label: 'Next account', accelerator: 'Control+Tab' },
  cancel: { label: 'Cancel the request or sign-in', accelerator: 'Escape' },
};
