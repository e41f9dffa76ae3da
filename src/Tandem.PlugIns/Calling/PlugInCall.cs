using System.Text;
using Tandem.Script.Variables;

namespace Tandem.PlugIns;

/// <summary>
/// What a plug-in sees of a run. The run goes on to serve other messages, so a plug-in that keeps this gets an
/// exception, and never another caller's message.
/// </summary>
internal sealed class PlugInCall(Run run, PlugInInstance module) : Sdk.Call
{
    private volatile bool _hasEnded;

    private Run Run
    {
        get
        {
            if (_hasEnded)
            {
                throw new InvalidOperationException("The function that was given this call has ended.");
            }

            return run.Worker is null || run.Worker.Loop.IsCurrent
                ? run
                : throw new InvalidOperationException(
                    "A call is used off its worker: not after ConfigureAwait(false), nor inside Task.Run.");
        }
    }

    /// <summary>A string has no memory of where its parts came from, so it is trusted as little as a message.</summary>
    public static Value ValueOf(string? text) => text is null ? Value.Null : Text.From(text, Origin.Message);

    public void End() => _hasEnded = true;

    public Sdk.WritableVariable Lend(Variable variable) => new LentVariable(this, variable);

    public override string? Get(string variable) => Read(module.FindVariable(variable, Run.Scope));

    public override bool Set(string variable, string? value) => Writable(variable).Set(Run, ValueOf(value));

    public override bool Set(string variable, long value) => Writable(variable).Set(Run, value);

    public override IReadOnlyList<string> GetHeaders(string name)
    {
        Message message = Run.Message;
        return [.. HeadersNamed(name).Select(header => Encoding.UTF8.GetString(message[header.Value]))];
    }

    public override void AppendHeader(string name, string value)
    {
        if (!AsciiText.IsToken(Encoding.UTF8.GetBytes(name)))
        {
            throw new ArgumentException($"`{name}` cannot be the name of a header");
        }

        if (!HeaderGuard.IsSafe(Text.From(value, Origin.Message)))
        {
            throw new ArgumentException($"the value for {name} holds a line end, which cannot go into a header");
        }

        Run.Edits.Insert(Run.Message.HeadersEnd, Encoding.UTF8.GetBytes($"{name}: {value.TrimEnd()}\r\n"));
    }

    public override bool RemoveHeaders(string name)
    {
        List<Header> headers = HeadersNamed(name);
        headers.ForEach(header => Run.Edits.Remove(header.Line));
        return headers.Count > 0;
    }

    public override byte[] GetBody() => Run.Message[Run.Message.Body].ToArray();

    public override void SetBody(ReadOnlySpan<byte> body)
    {
        Run.Edits.RetractWithin(Run.Message.Body);
        Run.Edits.Replace(Run.Message.Body, body);
    }

    public override void Log(Sdk.LogLevel level, string text) => Run.Log((LogLevel)level, module.Name, text);

    public override Task Delay(TimeSpan delay)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(delay, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(delay, PlugInMethod.Deadline);
        return Run.Worker.Loop.Delay(delay);
    }

    private string? Read(Variable variable) =>
        variable.Evaluate(Run) is { IsNull: false } value ? value.ToString() : null;

    private Variable Writable(string written) => module.FindVariable(written, Run.Scope) is { CanSet: true } variable
        ? variable
        : throw new ArgumentException($"`{written}` is read-only");

    private List<Header> HeadersNamed(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Message message = Run.Message;
        byte[] wanted = Encoding.UTF8.GetBytes(name);
        List<Header> headers = [];
        for (int index = message.IndexOf(wanted); index >= 0; index = message.IndexOf(wanted, index))
        {
            headers.Add(message.Headers[index]);
        }

        return headers;
    }

    private sealed class LentVariable(PlugInCall call, Variable variable) : Sdk.WritableVariable
    {
        public override string? Get() => call.Read(variable);

        public override bool Set(string? value) => variable.Set(call.Run, ValueOf(value));

        public override bool Set(long value) => variable.Set(call.Run, value);
    }
}
