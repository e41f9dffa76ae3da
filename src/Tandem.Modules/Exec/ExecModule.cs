using System.Text;
using Tandem.Data;
using Tandem.Data.Services;
using Tandem.Data.Shell;
using Tandem.Modules.SqlOps;
using Tandem.Script.Variables;

namespace Tandem.Modules.Exec;

[Module("exec", About = "Runs shell commands while other calls go on. Text from outside stays one word.")]
internal sealed class ExecModule(Server server)
{
    /// <summary>For each program, which is the first word of a command.</summary>
    public const int AtOnce = 16;

    public const int PerProgram = 1024;
    public const int InAll = 4096;

    private static readonly TimeSpan LongestQueue = TimeSpan.FromSeconds(30);

    /// <summary>Whether commands get the request in <c>SIP_</c> variables.</summary>
    [Parameter("setvars")]
    public bool SetsVariables { get; set; } = true;

    /// <summary>The seconds after which a command is killed; 0 for never.</summary>
    [Parameter("time_to_kill", Min = 0)]
    public int TimeToKill { get; set; }

    private Admission Admission => field ??= server.State("exec", () => new Admission(AtOnce, PerProgram, InAll));

    /// <summary>Runs a command, with no input and no <c>SIP_</c> variables. True if it exits with 0.</summary>
    [Function("exec_cmd")]
    public async ValueTask<bool> RunAsync(Run run, Format command) =>
        (await RunAsync(run, TextPieces.Of(command, run), ShellOutput.Dropped)).ExitCode == 0;

    /// <summary>Runs a command with the message, as it was received, for its input.</summary>
    [Function("exec_msg", Routes.Request | Routes.Failure)]
    public async ValueTask<bool> RunOnMessageAsync(Run run, Format command) =>
        (await RunAsync(run, TextPieces.Of(command, run), ShellOutput.Inherited)).ExitCode == 0;

    /// <summary>
    /// Runs a command, and puts each line of its output in the next AVP of a list, or else in <c>i:1</c> and on.
    /// </summary>
    [Function("exec_avp", Routes.Request | Routes.Failure)]
    public async ValueTask<bool> RunToAvpsAsync(Run run, Format command, [Literal, Assigned] VariableList? avps = null)
    {
        ShellResult result = await RunAsync(run, TextPieces.Of(command, run), ShellOutput.Read);
        foreach ((int index, Text line) in LinesOf(result).Index())
        {
            if (index < avps?.Count)
            {
                avps.Assign(run, index, line);
            }
            else
            {
                run.Avps.Push(new AvpName($"{index + 1}", IsNumeric: true), line);
            }
        }

        return result.ExitCode == 0;
    }

    /// <summary>
    /// Runs a command with the Request-URI as its last argument. The first line of its output becomes the Request-URI,
    /// and the others branches.
    /// </summary>
    [Function("exec_dset", Routes.Request | Routes.Failure)]
    public async ValueTask<int> RunToTargetsAsync(Run run, Format command)
    {
        Text uri = run.Arena.Copy(run.Target.Uri.Span, Origin.Message);
        ShellResult result =
            await RunAsync(run, [.. TextPieces.Of(command, run), Text.From(" "), uri], ShellOutput.Read);
        if (LinesOf(result) is not [var first, .. var others])
        {
            return result.Fault is null ? run.Fail("the command gave no URI") : -1;
        }

        if (others.Append(first).Any(line => line.Span.Contains((byte)'\r')))
        {
            return run.Fail("the command gave a URI that holds a line end");
        }

        bool isSet = run.SetUri(first) && others.All(other => run.AppendBranch(new Target { Uri = other }));
        return isSet && result.ExitCode == 0 ? 1 : -1;
    }

    /// <summary>Those that are not blank, without the space at their ends.</summary>
    private static List<Text> LinesOf(ShellResult result)
    {
        var output = new Text(result.Output, Origin.Service);
        List<Text> lines = [];
        foreach (Range range in output.Span.Split((byte)'\n'))
        {
            int length = output[range].Span.TrimEnd(" \t\r"u8).Length;
            lines.AddRange(length == 0 ? [] : [output[range][..length]]);
        }

        return lines;
    }

    // Only the script's own words count, so a sender cannot make further queues.
    private static string ProgramOf(List<Text> pieces) =>
        pieces is [{ Origin: Origin.Script } first, ..] ? Encoding.UTF8.GetString(first.Trim().Span).Split(' ')[0] : "";

    private async ValueTask<ShellResult> RunAsync(Run run, List<Text> pieces, ShellOutput output)
    {
        ShellResult result = ScriptShell.Make(pieces).TryGet(out ShellCommand? command, out Refusal? refusal)
            ? await RunInTurnAsync(run, ProgramOf(pieces), Prepare(run, command with { Output = output }))
            : ShellResult.Failed(refusal.Message);
        if (result.Fault is { } fault)
        {
            run.Error(fault);
        }
        else
        {
            run.Note($"`{command!.Line}` exited with {result.ExitCode}");
        }

        return result;
    }

    private ShellCommand Prepare(Run run, ShellCommand command)
    {
        if (SetsVariables && command.Output != ShellOutput.Dropped)
        {
            RequestEnvironment.Fill(run, command.Environment);
        }

        return command.Output == ShellOutput.Inherited ? command with { Input = [.. run.Message.Bytes] } : command;
    }

    private async ValueTask<ShellResult> RunInTurnAsync(Run run, string program, ShellCommand command)
    {
        EventLoop loop = run.Worker.Loop;
        switch (await Admission.EnterAsync(program, new Deadline(loop, LongestQueue)))
        {
            case Admission.Outcome.Full:
                return ShellResult.Failed($"too many commands wait: {PerProgram} for one program, or {InAll} in all");
            case Admission.Outcome.Late:
                return ShellResult.Failed(
                    $"{AtOnce} such commands were still running after {LongestQueue.TotalSeconds} s");
        }

        try
        {
            TimeSpan limit = TimeToKill > 0 ? TimeSpan.FromSeconds(TimeToKill) : OutsideServices.LongestWait;
            var deadline = new Deadline(loop, limit);
            return await OutsideServices.WithinAsync(deadline, cancel => server.Services.RunAsync(command, cancel))
                ?? ShellResult.Failed($"the command was killed after {limit.TotalSeconds} s");
        }
        finally
        {
            Admission.Leave(program);
        }
    }
}
