import React, { useState, type ReactNode } from 'react';

interface Props {
  mode: 'visible' | 'hidden';
  children: ReactNode;
}

/** It cannot stop its children's effects, so it does not mount them before they are first shown. */
function HiddenByStyle({ mode, children }: Props): ReactNode {
  const [shown, setShown] = useState(false);
  if (mode === 'visible' && !shown) setShown(true);
  return <div style={{ display: mode === 'visible' ? 'contents' : 'none' }}>{shown && children}</div>;
}

/** Hides its children and keeps their state. React has `Activity` for that from 19.2. */
export const Hideable = (React as Partial<typeof React>).Activity ?? HiddenByStyle;
