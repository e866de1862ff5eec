import type { WebContents, WebFrameMain } from 'electron';
import { channel, type Events } from '../../shared/contract.ts';
import { diffState } from '../../shared/state-patch.ts';
import type { State } from '../../shared/views.ts';
import type { Caller, Core } from '../core.ts';
import { setUpFaults, type PageSetUp, type SetUpFault } from './set-up-faults.ts';

/** One document in an attached window. All that it started ends with it. */
interface Page {
  setUp?: PageSetUp;
  caller?: Caller;
  /** What the page has been sent. It is undefined until the page has asked for the state. */
  sent?: State;
}

/** Chromium's code for a navigation that gave way to another, which leaves the old page in place. */
const aborted = -3;

/** Follows one `webContents`, and holds its current page for as long as that may use the bridge. */
export class Attachment {
  readonly contents: WebContents;
  readonly #allows: (address: string) => boolean;
  readonly #warn: (fault: SetUpFault) => void;
  #page: Page | undefined;

  constructor(
    contents: WebContents,
    allows: (address: string) => boolean,
    warn: (fault: SetUpFault) => void,
  ) {
    this.contents = contents;
    this.#allows = allows;
    this.#warn = warn;
    contents
      .on('did-navigate', this.#onNavigate)
      .on('did-fail-load', this.#onFailure)
      .on('did-finish-load', this.#onLoad)
      .on('render-process-gone', this.#endPage);
    this.#onNavigate(undefined, contents.getURL());
  }

  /** Says why a message from this frame is refused, or gives undefined if it may use the bridge. */
  refusal(frame: WebFrameMain | null): string | undefined {
    if (frame !== this.contents.mainFrame) return setUpFaults.frame;
    // A web page that its own policy has sandboxed keeps its address, but not its origin.
    const opaque = frame.origin === 'null' && frame.url.startsWith('http');
    if (!this.#page || opaque) return setUpFaults.navigated;
    return this.#page.setUp?.contextIsolated === false ? setUpFaults.isolation : undefined;
  }

  /** Takes the preload's account of its window. It runs before the page's scripts, so the first one counts. */
  greet(setUp: PageSetUp): void {
    if (!this.#page || this.#page.setUp) return;
    this.#page.setUp = setUp;
    if (!setUp.contextIsolated) this.#warn('isolation');
    else if (!setUp.sandboxed) this.#warn('sandbox');
  }

  /** Waits for the core on behalf of the current page, and gives undefined if that page has gone by then. */
  async forPage<Value>(
    core: Promise<Core>,
    act: (core: Core, page: Page) => Value,
  ): Promise<Value | undefined> {
    const page = this.#page;
    const started = await core;
    return page && page === this.#page ? act(started, page) : undefined;
  }

  callerOf(core: Core, page: Page): Caller {
    return (page.caller ??= core.openCaller(
      (progress) => page === this.#page && this.#send('progress', progress),
    ));
  }

  /** Sends what has changed to a page that has asked for the state, or with `whole` starts it off. */
  sendState(state: State, whole = false): void {
    const page = this.#page;
    if (!page || !(whole || page.sent)) return;
    this.#send('state', diffState(whole ? undefined : page.sent, state));
    page.sent = state;
  }

  detach(): void {
    this.#endPage();
    this.contents
      .off('did-navigate', this.#onNavigate)
      .off('did-fail-load', this.#onFailure)
      .off('did-finish-load', this.#onLoad)
      .off('render-process-gone', this.#endPage);
  }

  #send<Name extends keyof Events>(name: Name, value: Events[Name]): void {
    if (!this.contents.isDestroyed() && !this.refusal(this.contents.mainFrame))
      this.contents.send(channel(name), value);
  }

  readonly #endPage = (): void => {
    this.#page?.caller?.close();
    this.#page = undefined;
  };

  /** A page is judged by the address that it was loaded from, since a file's script can rewrite its address. */
  readonly #onNavigate = (_event: unknown, url: string): void => {
    this.#endPage();
    if (this.#allows(url)) this.#page = {};
  };

  readonly #onFailure = (
    _event: unknown,
    code: number,
    _text: string,
    _url: string,
    isMainFrame: boolean,
  ): void => {
    if (isMainFrame && code !== aborted) this.#endPage();
  };

  readonly #onLoad = (): void => {
    if (this.#page && !this.#page.setUp) this.#warn('preload');
  };
}
