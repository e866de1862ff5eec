/** Gives a new field the focus, unless the arrow keys are moving among tabs or a response has taken it. */
export function focusOnShow(field: HTMLElement | null): void {
  if (!document.activeElement?.matches('[role=tab]:focus-visible, .response *'))
    field?.focus({ preventScroll: true });
}
