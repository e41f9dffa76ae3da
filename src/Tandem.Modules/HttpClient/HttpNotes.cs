using Tandem.Data.Http;

namespace Tandem.Modules.HttpClient;

/// <summary>What the log and a trace are told of a request.</summary>
internal static class HttpNotes
{
    /// <summary>It names only the server, since a secret may be anywhere in the rest of a URL.</summary>
    public static string FailureOf(HttpAnswer answer) =>
        $"{answer.Url?.Server ?? "the URL"} failed with code {(int)answer.Error}: {answer.Detail}";

    public static void Asked(Run run, HttpQuery query)
    {
        if (run.Trace is null)
        {
            return;
        }

        IEnumerable<string?> secrets = query.Headers
            .Where(header => SecretNames.Covers(header.Name))
            .Select(header => header.Value);
        foreach (string secret in secrets.Append(query.Login?.Password).OfType<string>())
        {
            run.Conceal(Text.From(secret));

            // The token of a `Bearer` may turn up by itself.
            run.Conceal(Text.From(secret[(secret.LastIndexOf(' ') + 1)..]));
        }

        run.Note($"{query.Method} {query.Url}");
    }

    public static void Answered(Run run, HttpAnswer answer)
    {
        if (answer.IsFailure)
        {
            run.Note($"{FailureOf(answer)}");
        }
        else
        {
            run.Note($"gave {answer.Status} with {answer.Body.Length} bytes in {answer.Times.Total / 1000} ms");
        }
    }
}
