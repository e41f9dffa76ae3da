using System.Diagnostics;
using Tandem.Scenarios.Running;

namespace Tandem.Cli.Scenario;

/// <summary>Shows a run: as a live screen on a terminal, and elsewhere as its failures and its last screens.</summary>
internal sealed class RunDisplay(ScenarioRun run, Terminal terminal)
{
    private const string EnterOwnScreen = "\e[?1049h";
    private const string LeaveOwnScreen = "\e[?1049l";
    private const string GoHome = "\e[H";
    private const string ClearLine = "\e[K";
    private const string ClearBelow = "\e[J";

    private static readonly TimeSpan NoticeInterval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan KeyInterval = TimeSpan.FromMilliseconds(50);

    private readonly bool _hasKeyboard = run.Options.ReadsKeys && terminal.IsOfProcess && !Console.IsInputRedirected;

    private bool IsLive =>
        terminal.IsOfProcess && !Console.IsOutputRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

    public void ShowUntilFinished()
    {
        if (run.Options.ReadsKeys && !_hasKeyboard)
        {
            new Thread(ReadPipedKeys) { IsBackground = true }.Start();
        }

        if (IsLive)
        {
            ShowLive();
        }

        while (!run.Finished.Wait(_hasKeyboard ? KeyInterval : NoticeInterval))
        {
            TakeKeys();
            ShowNotices();
        }

        terminal.Say(string.Join('\n', run.Screens.Final()));
        ShowNotices();
    }

    // Notices wait until the end, since the screen would draw over them.
    private void ShowLive()
    {
        Write(EnterOwnScreen);
        try
        {
            var sinceDrawn = new Stopwatch();
            bool wasKeyPressed = false;
            while (!run.Finished.Wait(KeyInterval))
            {
                if (wasKeyPressed || !sinceDrawn.IsRunning || sinceDrawn.Elapsed >= run.Options.Traces.ScreenInterval)
                {
                    Draw();
                    sinceDrawn.Restart();
                }

                wasKeyPressed = TakeKeys();
            }
        }
        finally
        {
            Write(LeaveOwnScreen);
        }
    }

    private void Draw()
    {
        List<string> lines = run.Screens.Live();
        int height = Console.WindowHeight > 1 ? Console.WindowHeight : int.MaxValue;
        int width = Console.WindowWidth > 0 ? Console.WindowWidth : int.MaxValue;
        IEnumerable<string> fitting = lines.Count <= height ? lines : [.. lines.Take(height - 1), lines[^1]];
        string Fit(string line) => line.Length < width ? line + ClearLine : line[..width];
        Write(GoHome + string.Join('\n', fitting.Select(line => Fit(line.Replace('\t', ' ')))) + ClearBelow);
    }

    private bool TakeKeys()
    {
        bool wasAny = false;
        while (_hasKeyboard && Console.KeyAvailable)
        {
            Type(Console.ReadKey(intercept: true).KeyChar);
            wasAny = true;
        }

        return wasAny;
    }

    private void ReadPipedKeys()
    {
        try
        {
            // Each key is waited for, so that an endless pipe fills no queue.
            using var taken = new SemaphoreSlim(0);
            for (int key; (key = terminal.Input.ReadByte()) >= 0;)
            {
                Type((char)key);
                run.Conductor.Loop.Post(() => taken.Release());
                taken.Wait();
            }
        }
        catch (IOException)
        {
            // There is no standard input, and so there are no keys.
        }
    }

    private void Type(char key) => run.Conductor.Loop.Post(() => run.Controls.Type(key));

    private void ShowNotices()
    {
        while (run.Journal.Notices.TryDequeue(out string? notice))
        {
            terminal.Complain(notice);
        }
    }

    private void Write(string text) => terminal.Output.Write(System.Text.Encoding.UTF8.GetBytes(text));
}
