using Tandem.Script.Variables;

namespace Tandem.Modules.Corex;

/// <summary>Moves text between variables and files. The run parks meanwhile.</summary>
[Module("corex")]
internal sealed class FileFunctions(Server server)
{
    private FileQueue Files => field ??= FileQueue.Of(server);

    /// <summary>Puts the whole of a file, of up to 1 MB, in a variable.</summary>
    [Function("file_read")]
    public async ValueTask<bool> Read(Run run, Text path, WritableVariable variable)
    {
        if (!Admits(run, path))
        {
            return false;
        }

        FileOutcome outcome = await Files.ReadAsync(run.Worker, path.ToString());
        if (outcome.Failure is not null)
        {
            run.Error($"cannot read `{path}`: {outcome.Failure}");
            return false;
        }

        return variable.Set(run, new Text(outcome.Content, Origin.Service));
    }

    /// <summary>Makes a text the whole of a file. Empty text leaves the file alone, and gives false.</summary>
    [Function("file_write")]
    public async ValueTask<bool> Write(Run run, Text path, Text content)
    {
        if (content.IsEmpty)
        {
            run.Error($"there is no text to write to `{path}`");
            return false;
        }

        if (!Admits(run, path))
        {
            return false;
        }

        FileOutcome outcome = await Files.WriteAsync(run.Worker, path.ToString(), content.Span.ToArray());
        if (outcome.Failure is not null)
        {
            run.Error($"cannot write `{path}`: {outcome.Failure}");
        }

        return outcome.Failure is null;
    }

    /// <summary>A message may name a file or a folder, but not lead out of the folder that the script chose.</summary>
    private static bool Admits(Run run, Text path)
    {
        foreach (Range range in path.Span.Split((byte)'/'))
        {
            Text step = path[range];
            int end = range.End.Value;
            bool isForeignParent = step.Span.SequenceEqual(".."u8) && step.Origin == Origin.Message;
            if (isForeignParent || (end < path.Length && path.PieceAt(end).Origin == Origin.Message))
            {
                run.Error($"`{path}` is refused: text from a message cannot put `/` or `..` in a path");
                return false;
            }
        }

        return true;
    }
}
