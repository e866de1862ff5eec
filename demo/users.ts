export interface User {
  id: string;
  password: string;
  oneTimeCode: string;
  name: string;
  email: string;
  emailVerified: boolean;
  organizations: { id: string; name: string }[];
  roles: string[];
  /** The background of their picture, as red, green and blue. */
  colour: [number, number, number];
}

export const users = {
  alice: {
    id: 'alice',
    password: 'wonderland',
    oneTimeCode: '246810',
    name: 'Alice Moreau',
    email: 'alice@example.com',
    emailVerified: true,
    organizations: [
      { id: 'harbour', name: 'Harbour Works' },
      { id: 'atlas', name: 'Atlas Guild' },
    ],
    roles: ['admin', 'editor'],
    colour: [194, 101, 62],
  },
  bob: {
    id: 'bob',
    password: 'builder',
    oneTimeCode: '135790',
    name: 'Bob Tanaka',
    email: 'bob@example.com',
    emailVerified: false,
    organizations: [{ id: 'harbour', name: 'Harbour Works' }],
    roles: ['viewer'],
    colour: [79, 98, 184],
  },
} satisfies Record<string, User>;

export type UserId = keyof typeof users;

/** By id or by email, since a `login_hint` may be either. */
export function findUser(name: unknown): User | undefined {
  return Object.values(users).find((user) => user.id === name || user.email === name);
}
