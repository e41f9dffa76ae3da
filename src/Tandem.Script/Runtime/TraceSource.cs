using System.Runtime.CompilerServices;
using Tandem.Script.Values;

namespace Tandem.Script.Runtime;

/// <summary>The side of a <see cref="Machine"/> that tells a listener what its run does.</summary>
internal abstract class TraceSource
{
    /// <summary>Where the run is; null before its first instruction.</summary>
    public abstract Place? Place { get; }

    /// <summary>Told of every step while set. A run without it pays one test for each instruction.</summary>
    public Action<TraceStep>? Trace { get; set; }

    /// <summary>Adds a remark to the trace, such as the row that matched.</summary>
    public void Note(string remark)
    {
        if (Trace is not null)
        {
            Tell(TraceKind.Note, Text.From(remark), "");
        }
    }

    /// <summary>The same with an interpolated string, which costs a run without a trace nothing.</summary>
    public void Note([InterpolatedStringHandlerArgument("")] Remark remark) => Note(remark.ToString());

    /// <summary>Keeps a value out of the trace, wherever in it the value turns up.</summary>
    public void Conceal(Value secret) => Record(TraceKind.Secret, secret);

    /// <summary>Passes on a value that was read. A trace never reads again, since <c>$shtinc</c> would count.</summary>
    internal Value Show(string? name, Value value)
    {
        if (Trace is not null && name is not null)
        {
            Record(TraceKind.Read, value, name);
        }

        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Record(TraceKind kind, Value value, string name = "")
    {
        if (Trace is not null)
        {
            Tell(kind, value, name);
        }
    }

    private void Tell(TraceKind kind, Value value, string name)
    {
        if (Place is { } place)
        {
            Trace!(new TraceStep(kind, place, value.Keep(), name));
        }
    }
}
