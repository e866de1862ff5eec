import { scopeDescriptions } from '../scopes.ts';
import { users, type User } from '../users.ts';
import { markup, type Markup, type Page } from './layout.ts';

const fault = (text: string | undefined): Markup | false =>
  text !== undefined && markup`<p class="fault" role="alert">${text}</p>`;

const hidden = (name: string, value: string): Markup =>
  markup`<input type="hidden" name="${name}" value="${value}">`;

const continueOrCancel = markup`<div class="actions">
<button>Continue</button><button name="deny" value="yes" formnovalidate>Cancel</button>
</div>`;

export function loginPage(client: string, chosen: User, stepUp: boolean, problem?: string): Page {
  const everyone = Object.values(users);
  const choices = everyone.map(
    (user) => markup`<label class="choice">
<input type="radio" name="user" value="${user.id}"${user === chosen && markup` checked`}>
<img src="/avatars/${user.id}.png" alt="" width="36" height="36">
<span>${user.name}<small>${user.email}</small></span>
</label>`,
  );
  const passwords = everyone.map(
    (user) => markup`${user.name}’s password is <code>${user.password}</code><br>`,
  );
  return {
    title: stepUp ? 'Confirm that it is you' : 'Sign in',
    content: markup`<p>to continue to ${client}</p>
${fault(problem)}
<form id="login" method="post">
${hidden('step', 'login')}
<fieldset><legend>Account</legend>${choices}</fieldset>
<label class="label" for="password">Password</label>
<input class="field" id="password" name="password" type="password" autocomplete="off" aria-describedby="hint" required autofocus>
<p class="hint" id="hint">${passwords}</p>
${continueOrCancel}
</form>`,
  };
}

export function oneTimeCodePage(user: User, problem?: string): Page {
  return {
    title: 'Enter your one-time code',
    content: markup`<p>The second step for ${user.email}</p>
${fault(problem)}
<form id="second-step" method="post">
${hidden('step', 'second-step')}
<label class="label" for="otp">One-time code</label>
<input class="field" id="otp" name="otp" inputmode="numeric" autocomplete="one-time-code" aria-describedby="hint" required autofocus>
<p class="hint" id="hint">An authenticator app would show it. Here it is always <code>${user.oneTimeCode}</code></p>
${continueOrCancel}
</form>`,
  };
}

export function consentPage(client: string, user: User, scopes: string[]): Page {
  const choices = scopes.map(
    (scope) => markup`<label class="choice">
<input type="checkbox" name="scope" value="${scope}" checked${scope === 'openid' && markup` disabled`}>
<span>${scopeDescriptions[scope]}<small>${scope}</small></span>
</label>`,
  );
  return {
    title: `Allow ${client}?`,
    content: markup`<p>You are signed in as ${user.email}. Untick what you would rather not share.</p>
<form id="consent" method="post">
${hidden('step', 'consent')}
<fieldset><legend>It asks to</legend>${choices}</fieldset>
<div class="actions"><button autofocus>Allow</button><button name="deny" value="yes">Deny</button></div>
<small>Your browser may ask before it opens the app. After that you can close this tab.</small>
</form>`,
  };
}

export function deviceCodePage(xsrf: string, problem?: string): Page {
  return {
    title: 'Connect a device',
    content: markup`<p>Enter the code that the app shows.</p>
${fault(problem)}
<form id="device-code" method="post" action="/device">
${hidden('xsrf', xsrf)}
<label class="label" for="user_code">Device code</label>
<input class="field" id="user_code" name="user_code" autocomplete="off" autocapitalize="characters" spellcheck="false" required autofocus>
<div class="actions"><button>Continue</button></div>
</form>`,
  };
}

export function deviceConfirmPage(xsrf: string, client: string, userCode: string): Page {
  return {
    title: 'Is this your code?',
    content: markup`<p>Go on only if ${client} shows the same code, and you started this yourself.</p>
<p class="user-code"><code>${userCode}</code></p>
<form id="device-confirm" method="post" action="/device">
${hidden('xsrf', xsrf)}${hidden('user_code', userCode)}${hidden('confirm', 'yes')}
<div class="actions"><button autofocus>Continue</button><button name="abort" value="yes">Cancel</button></div>
</form>`,
  };
}

export function logoutPage(xsrf: string, user: User | undefined): Page {
  return {
    title: 'Sign out of this browser?',
    content: markup`<p>You are signed in${user && ` as ${user.email}`}.</p>
<form id="logout" method="post" action="/session/end/confirm">
${hidden('xsrf', xsrf)}
<div class="actions"><button name="logout" value="yes" autofocus>Sign out</button><button>Stay signed in</button></div>
</form>`,
  };
}

export function messagePage(title: string, text: string): Page {
  return { title, content: markup`<p>${text}</p>` };
}

export function errorPage(code: string, description: string | undefined): Page {
  return {
    title: 'That did not work',
    content: markup`${fault(description)}
<p>Go back to the app and start again.</p>
<small>Error code: <code>${code}</code></small>`,
  };
}
