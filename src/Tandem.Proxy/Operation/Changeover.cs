using System.Text;

namespace Tandem.Proxy;

/// <summary>
/// How a module that is being set up takes over from the running program. At a reload, a later module may still refuse
/// the config, so nothing that the running program can see may change before it is accepted.
/// </summary>
/// <remarks>Outside a reload's set-up, a change is made at once and a note goes nowhere.</remarks>
internal sealed class Changeover(Server server)
{
    private volatile ProgramSwap? _swap;
    private volatile int _thread;

    /// <summary>Raised for each reloaded config before its modules start. A handler may refuse it.</summary>
    public event Action<RoutingProgram>? Proposed;

    // The running program goes on meanwhile, and its threads come here too.
    private ProgramSwap? Swap => _thread == Environment.CurrentManagedThreadId ? _swap : null;

    /// <summary>The running program's instance of a module's class; null if there is none.</summary>
    public T? Running<T>()
        where T : class => server.Program?.Scope.Modules.Find<T>();

    /// <param name="change">Must not fail or block: at a reload it runs on the first worker.</param>
    public void OnceAccepted(Action change)
    {
        if (Swap is { } swap)
        {
            swap.Changes.Add(change);
        }
        else
        {
            change();
        }
    }

    /// <summary>For a change that cannot wait.</summary>
    public void IfRefused(Action undo) => Swap?.Undoing.Push(undo);

    /// <summary>Tells the operator what the reload does beyond replacing the script.</summary>
    public void Note(string text) => Swap?.Report.Notes.Add(text);

    /// <summary>Tells the operator of a setting that stays as it was at the start.</summary>
    public void NeedsRestart(string text) => Swap?.Report.NeedsRestart.Add(text);

    /// <summary>The same, unless the setting has not changed.</summary>
    public void NeedsRestart<T>(string setting, T running, T wanted)
    {
        static string Spell(T value) => value switch
        {
            null => "unset",
            bool isOn => isOn ? "yes" : "no",
            _ => $"{value}",
        };

        if (!EqualityComparer<T>.Default.Equals(running, wanted))
        {
            NeedsRestart($"{setting} stays {Spell(running)}; the config says {Spell(wanted)}");
        }
    }

    /// <param name="swap">Null ends the set-up.</param>
    internal void SetUp(ProgramSwap? swap) =>
        (_swap, _thread) = (swap, swap is null ? 0 : Environment.CurrentManagedThreadId);

    internal void RaiseProposed(RoutingProgram program) => Proposed?.Invoke(program);

    /// <summary>What a module logs as it starts, such as a row that it skips, is for the operator too.</summary>
    internal void Overhear(in LogEntry entry)
    {
        if (entry.Level <= LogLevel.Warning && Swap is { } swap)
        {
            swap.Report.AddLogged($"{entry.Source}: {Encoding.UTF8.GetString(entry.Text)}");
        }
    }
}
