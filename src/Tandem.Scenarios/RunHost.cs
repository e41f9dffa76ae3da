using Tandem.Scenarios.Actions;

namespace Tandem.Scenarios;

/// <summary>What a run takes from its process. The clock and the sockets come with its loops.</summary>
/// <param name="Folder">Where relative paths start.</param>
/// <param name="StartCommand">Must not wait. False if too many commands are waiting to start.</param>
internal sealed record RunHost(string Folder, int ProcessId, int Seed, Func<ShellCommand, bool> StartCommand)
{
    public static string Version => typeof(RunHost).Assembly.GetName().Version!.ToString(3);

    public string PathOf(string name) => Path.Combine(Folder, name);
}
