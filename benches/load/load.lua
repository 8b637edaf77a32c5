-- wrk's script: rotates over the visitors, checks every response, and reports one line of JSON.
-- Its arguments are the work (list, post or login) and a file of host, cookies and form token.

local requests, turn, work, login = {}, 0, nil, nil
wrong = 0

local function post(path, headers, body)
  headers["Content-Type"] = "application/x-www-form-urlencoded"
  headers["Origin"] = "https://" .. headers["Host"]
  return wrk.format("POST", path, headers, body)
end

function init(arguments)
  work = arguments[1]
  math.randomseed(os.time())
  for line in io.lines(arguments[2] .. (work == "login" and ".login" or "")) do
    local host, cookie, token = line:match("(.*)\t(.*)\t(.*)")
    local headers = { Host = host, Cookie = cookie, ["X-Forwarded-Proto"] = "https" }
    if work == "list" then
      table.insert(requests, wrk.format("GET", "/projects", headers))
    elseif work == "post" then
      table.insert(requests, post("/projects", headers, token .. "&name=Posted"))
    else
      login = { headers = headers, token = token }
    end
  end
end

function request()
  if login then
    -- A new address and client each time, so that no rate limit spares the server a hash.
    local a, b = math.random(65535), math.random(65535)
    login.headers["X-Forwarded-For"] = ("2001:db8:%x:%x::1"):format(a, b)
    local guess = ("&email=u%d.%d%%40example.test&password=not-the-password"):format(a, b)
    return post("/login", login.headers, login.token .. guess)
  end
  turn = turn % #requests + 1
  return requests[turn]
end

-- Twenty rows, all of one tenant, and the page's end.
local function is_list(body)
  local at = body:find(">Project ", 1, true)
  local own = at and body:match("^>Project %d+%-", at)
  local rows = 0
  while own and at do
    rows, at = rows + 1, body:find(own, at + 1, true)
  end
  return rows == 20 and body:find("</html>", -10, true) ~= nil
end

function response(status, headers, body)
  local right
  if work == "list" then
    right = status == 200 and is_list(body)
  elseif work == "post" then
    right = status == 303 and (headers.location or headers.Location):find("/projects/%x")
  else
    right = status == 422 or status == 503
  end
  if not right then wrong = wrong + 1 end
end

local thread
function setup(only) thread = only end

function done(summary, latency)
  local errors = summary.errors
  local failed = thread:get("wrong") + errors.connect + errors.read + errors.write + errors.timeout
  print(('{"per_second": %f, "p99_ms": %f, "wrong": %d}'):format(
    summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000, failed))
end
