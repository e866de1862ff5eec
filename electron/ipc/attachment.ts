import type { WebContents, WebFrameMain } from 'electron';
import { channel, type Events } from '../../shared/channels.ts';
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
  }

  /** Says why a message from this frame is refused, or gives undefined if it may use the bridge. */
  refusal(frame: WebFrameMain | null): string | undefined {
    if (frame !== this.contents.mainFrame) return setUpFaults.frame;
    if (!this.#page) return setUpFaults.navigated;
    // A page that its own policy has sandboxed keeps its address, but not its origin.
    if (frame.origin === 'null') return setUpFaults.opaque;
    return this.#page.setUp?.contextIsolated === false ? setUpFaults.isolation : undefined;
  }

  /** Takes the preload's account of its window. It runs before the page's scripts, so the first one counts. */
  greet(frame: WebFrameMain | null, setUp: PageSetUp): void {
    if (!this.#page || this.#page.setUp || frame !== this.contents.mainFrame) return;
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
    const pageId = this.#page?.setUp?.pageId;
    if (typeof pageId === 'string' && !this.contents.isDestroyed())
      this.contents.send(`${channel(name)}:${pageId}`, value);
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

  /** An error page has no origin. A load that failed earlier leaves the old page in place. */
  readonly #onFailure = (): void => {
    if (this.contents.mainFrame.origin === 'null') this.#endPage();
  };

  readonly #onLoad = (): void => {
    if (this.#page && !this.#page.setUp) this.#warn('preload');
  };
}
